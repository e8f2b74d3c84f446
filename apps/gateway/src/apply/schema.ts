import type { Applied } from '@slipway/core/apply/applied';
import { applyManifests } from '@slipway/core/apply/apply';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { mutation, valueType } from '../graphql/define.ts';

const ApplyAction = builder.enumType('ApplyAction', {
  description: 'What applying a manifest did.',
  values: enumValues({ CREATED: 'It was new.', UPDATED: 'It differed.', UNCHANGED: 'It was already so.' }),
});

const AppliedManifest = valueType<Applied>('AppliedManifest', 'The result for one manifest.', (t) => ({
  kind: t.string({ ...doc('Its kind.'), resolve: ({ after }) => after.kind }),
  name: t.string({ ...doc('Its name.'), resolve: ({ after }) => after.metadata.name }),
  project: t.string({ ...nullable('For kinds that belong to one.'), resolve: ({ after }) => after.metadata.project }),
  id: t.exposeID('id', doc('The id of the object; for a Job, of the job that was submitted or kept.')),
  action: t.expose('action', { type: ApplyAction, ...doc('What happened, or would in a dry run.') }),
  notice: t.exposeString('notice', nullable('What it asks for and is not so yet, such as a move that needs approval.')),
  before: t.expose('before', { type: 'JSON', ...nullable('The manifest before, with secrets masked.') }),
  after: t.expose('after', { type: 'JSON', ...doc('The manifest after, with defaults filled and secrets masked.') }),
}));

const ManifestInput = builder.inputType('ManifestInput', {
  description: 'One manifest to apply.',
  fields: (t) => ({
    document: t.field({ type: 'JSON', ...required('The manifest.') }),
    origin: t.string(doc('Where it came from, such as `job.yaml:3`, for errors.')),
    sourceTreeId: t.id(doc('For a manifest with a `source`: that folder, from `createTree`.')),
  }),
});

mutation('applyManifests', {
  description: 'Applies all of the manifests or none, each after the kinds it may refer to.',
  access: 'user',
  input: (t) => ({
    manifests: t.field({ type: [ManifestInput], ...required('At most 500.') }),
    project: t.string(doc('For manifests that name none.')),
    dryRun: t.boolean(doc('Report what would happen, and change nothing.')),
  }),
  resolve: (input, { services, actor }) => applyManifests(services.core, actor, input),
  payload: (t) => ({
    results: t.field({ type: [AppliedManifest], ...doc('In the order they were applied.'), resolve: (all) => all }),
  }),
});
