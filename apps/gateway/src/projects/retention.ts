import { retentionOf, setRetention } from '@slipway/core/projects/projects';
import { outputsExpiredAt } from '@slipway/core/retention/expired';
import type { Retention } from '@slipway/specs';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { mutation, returning, valueType } from '../graphql/define.ts';
import { withoutNulls } from '../graphql/inputs.ts';
import { JobType, ProjectType, StepType } from '../graphql/refs.ts';

const AGES = {
  runs: 'How long after its end a job or a run is deleted, like `90d`. Null for never.',
  logs: 'The same for its logs.',
  outputs: 'The same for its outputs.',
};

const RetentionType = valueType<Retention>('Retention', 'How long a project keeps what has ended.', (t) => ({
  runs: t.exposeString('runs', nullable(AGES.runs)),
  logs: t.exposeString('logs', nullable(AGES.logs)),
  outputs: t.exposeString('outputs', nullable(AGES.outputs)),
}));

builder.objectField(ProjectType, 'retention', (t) =>
  t.field({ type: RetentionType, ...doc('What expires, and when.'), resolve: retentionOf }),
);

const EXPIRED = { type: 'DateTime', ...nullable("When the project's retention removed its outputs.") } as const;

builder.objectField(JobType, 'outputsExpiredAt', (t) =>
  t.field({ ...EXPIRED, resolve: ({ id }, _, { db }) => outputsExpiredAt(db, id) }),
);
builder.objectField(StepType, 'outputsExpiredAt', (t) =>
  t.field({ ...EXPIRED, resolve: ({ id }, _, { db }) => outputsExpiredAt(db, id) }),
);

mutation('setRetention', {
  description: "Replaces a project's retention. For its group's admins.",
  access: 'user',
  input: (t) => ({
    project: t.string(required("The project's name.")),
    runs: t.string(doc(AGES.runs)),
    logs: t.string(doc(AGES.logs)),
    outputs: t.string(doc(AGES.outputs)),
  }),
  resolve: ({ project, ...ages }, context) =>
    context.change((change) => setRetention(change, project, withoutNulls(ages))),
  payload: returning('project', ProjectType, 'The project.'),
});
