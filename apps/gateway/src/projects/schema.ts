import { openProject } from '@slipway/core/access/open';
import { can, placeOfProject } from '@slipway/core/access/policy';
import type { ProjectEvent } from '@slipway/core/events/events';
import { createProject, deleteProject, listProjects, projectManifest } from '@slipway/core/projects/projects';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { connectionOf, listArgs } from '../graphql/connection.ts';
import { deleted, implement, mutation, returning, valueType } from '../graphql/define.ts';
import { openTo, toReadersOf } from '../graphql/guard.ts';
import { withoutNulls } from '../graphql/inputs.ts';
import { live } from '../graphql/live.ts';
import { GroupType, ProjectType } from '../graphql/refs.ts';
import './retention.ts';

implement(
  ProjectType,
  "Holds jobs, files, models, deployments and secrets for one group's members.",
  toReadersOf(placeOfProject),
  (t) => ({
    id: t.exposeID('id', doc('Never changes.')),
    name: t.exposeString('name', doc('Unique on the platform.')),
    description: t.exposeString('description', nullable('What it is for.')),
    group: t.field({ type: GroupType, ...doc('Its owner.'), resolve: (row, _, { load }) => load.group(row.groupId) }),
    canWrite: t.boolean({
      description: 'Whether the caller may change what it holds.',
      resolve: (project, _, { actor }) => can(actor, 'write', placeOfProject(project)),
    }),
    manifest: t.field({
      type: 'JSON',
      description: 'The manifest that would make it.',
      resolve: async (project, _, { load }) => projectManifest(project, (await load.group(project.groupId)).name),
    }),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was made.') }),
  }),
);

const ProjectConnection = connectionOf(ProjectType);

builder.queryFields((t) => ({
  project: t.field({
    ...openTo('user'),
    type: ProjectType,
    description: 'One project.',
    args: { name: t.arg.string(required('Its name.')) },
    resolve: (_, { name }, context) => openProject(context, name, 'read'),
  }),
  projects: t.field({
    ...openTo('user'),
    type: ProjectConnection,
    description: "The projects of the caller's groups; for an administrator, all.",
    args: listArgs(t.arg),
    resolve: (_, args, context) => listProjects(context, args),
  }),
}));

mutation('createProject', {
  description: 'Makes a project in a group that the caller is a member of.',
  access: 'user',
  input: (t) => ({
    name: t.string(required('Lowercase letters, digits and hyphens.')),
    group: t.string(required('The group that will own it.')),
    description: t.string(doc('What it is for.')),
  }),
  resolve: (input, context) => context.change((change) => createProject(change, withoutNulls(input))),
  payload: returning('project', ProjectType, 'The new project.'),
});

mutation('deleteProject', {
  description: "Deletes a project that holds nothing. For its group's admins.",
  access: 'user',
  input: (t) => ({ name: t.string(required("The project's name.")) }),
  resolve: ({ name }, context) => context.change((change) => deleteProject(change, name)).then(() => name),
  payload: deleted('name'),
});

interface Change {
  kind: ProjectEvent['kind'] | 'RESYNC';
  id: string | null;
}

const ChangeKind = builder.enumType('ChangeKind', {
  description: 'What changed. More kinds may be added.',
  values: enumValues<Change['kind']>({
    RESYNC: 'Anything may have: read it all again.',
    JOB: 'A job.',
    FILE: 'A file.',
    MODEL: 'A model, its versions or its aliases.',
    DEPLOYMENT: 'A deployment.',
    SECRET: 'A secret.',
    PIPELINE: 'A pipeline.',
    RUN: 'A run or one of its steps.',
    TRIGGER: 'A trigger or its firings.',
    NOTIFICATION: 'A rule for notifications, or the delivery log.',
    EXPERIMENT: 'An experiment, its runs or what they logged.',
    DATASET: 'A dataset or its versions.',
  }),
});

const ChangeType = valueType<Change>('Change', 'Says that something changed, not what to.', (t) => ({
  kind: t.expose('kind', { type: ChangeKind, ...doc('What sort of thing.') }),
  id: t.exposeID('id', nullable('Which one, where that is known.')),
}));

builder.subscriptionField('projectChanged', (t) =>
  t.field({
    ...openTo('user'),
    type: ChangeType,
    description: 'Tells when to read a project again. RESYNC comes at once, and after any gap.',
    args: { project: t.arg.string(required("The project's name.")) },
    subscribe: (_, { project }, context) =>
      live(context, {
        open: () => openProject(context, project, 'read'),
        wanted: (event, { id }) => 'projectId' in event && event.projectId === id,
        async *send(events): AsyncGenerator<Change, boolean> {
          for (const event of events) yield 'projectId' in event ? event : { kind: 'RESYNC', id: null };
          return false;
        },
      }),
    resolve: (change) => change,
  }),
);
