import { openWorkload } from '@slipway/core/access/open';
import { resourcesOf } from '@slipway/core/workloads/workload';
import type { Attempt, Replica, WorkloadState } from '@slipway/db';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { implement, valueType } from '../graphql/define.ts';
import { openTo, toGroup } from '../graphql/guard.ts';
import { WorkloadType } from '../graphql/refs.ts';
import { ResourcesType } from './resources.ts';

export const WorkloadStateType = builder.enumType('WorkloadState', {
  description: 'Where a job or a model server is in its life.',
  values: enumValues<WorkloadState>({
    WAITING: "In its group's line. `message` says for what.",
    STARTING: 'Admitted; its files and environment are being prepared.',
    RUNNING: 'Its command runs; a server also answers its readiness probe.',
    STOPPING: 'Asked to end, and not gone yet.',
    SUCCEEDED: 'Ended with exit code 0.',
    FAILED: 'Ended badly. `reason` and `message` say why.',
    CANCELLED: 'Ended on request.',
  }),
});

export const REASON = 'Why it is in this state, as a code such as QUOTA, EXIT_CODE, TIMEOUT or OUT_OF_MEMORY.';
export const MESSAGE = 'The same in words, with what to do about it.';

const AttemptType = valueType<Attempt>('Attempt', 'One stay of a workload on the compute.', (t) => ({
  number: t.exposeInt('number', doc('From 1.')),
  admittedAt: t.expose('admittedAt', { type: 'DateTime', ...doc('When its resources were reserved.') }),
  startedAt: t.expose('startedAt', { type: 'DateTime', ...nullable('When its command started.') }),
  finishedAt: t.expose('finishedAt', { type: 'DateTime', ...nullable('When it ended.') }),
  reason: t.exposeString('reason', nullable('Why it ended, as a code.')),
  message: t.exposeString('message', nullable('Why it ended, in words.')),
  exitCode: t.exposeInt('exitCode', nullable("The command's exit code.")),
}));

const ReplicaType = valueType<Replica>('Replica', 'One copy of a server.', (t) => ({
  name: t.exposeString('name', doc('As in the log.')),
  ready: t.exposeBoolean('ready', doc('Whether it answers its readiness probe.')),
  restarts: t.exposeInt('restarts', doc('How often it was started again.')),
  message: t.exposeString('message', nullable('What holds it up, or how it last ended.')),
}));

implement(
  WorkloadType,
  'Something that uses compute: a job, or the servers of one revision of a deployment.',
  toGroup((workload) => workload.groupId),
  (t) => ({
    id: t.exposeID('id', doc("For a job, the job's id.")),
    state: t.expose('state', { type: WorkloadStateType, ...doc('Where it is in its life.') }),
    reason: t.exposeString('reason', nullable(REASON)),
    message: t.exposeString('message', nullable(MESSAGE)),
    resources: t.field({ type: ResourcesType, ...doc('For each replica.'), resolve: resourcesOf }),
    attempts: t.field({
      type: [AttemptType],
      description: 'Oldest first.',
      resolve: ({ id }, _, { load }) => load.attempts(id),
    }),
    replicas: t.field({
      type: [ReplicaType],
      description: "A server's replicas at present.",
      resolve: ({ id }, _, { load }) => load.replicas(id),
    }),
  }),
);

builder.queryField('workload', (t) =>
  t.field({
    ...openTo('user'),
    type: WorkloadType,
    description: 'One workload.',
    args: { id: t.arg.id(required('Its id.')) },
    resolve: (_, { id }, context) => openWorkload(context, id, 'read'),
  }),
);
