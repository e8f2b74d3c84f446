import { openWorkload } from '@slipway/core/access/open';
import { type Point, readSamples } from '@slipway/core/workloads/samples';
import { priorityOf, resourcesOf, specOf, totalOf } from '@slipway/core/workloads/workload';
import type { Attempt, Replica, Workload, WorkloadKind, WorkloadState } from '@slipway/db';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { type Fields, implement, valueType } from '../graphql/define.ts';
import { openTo, toReadersOf } from '../graphql/guard.ts';
import { ProjectType, RunType, UserRefType, WorkloadType } from '../graphql/refs.ts';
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

export const WorkloadKindType = builder.enumType('WorkloadKind', {
  description: 'The feature that a workload belongs to. More kinds may be added.',
  values: enumValues<WorkloadKind>({
    JOB: 'A job.',
    DEPLOYMENT: "A deployment's servers.",
    STEP: "A step of a pipeline's run.",
    FETCH: "The copying of a deployment's model from a volume.",
  }),
});

export const PriorityType = builder.enumType('Priority', {
  description: "A rank in a group's queue. It gives no advantage over other groups.",
  values: {
    LOW: { value: 'low', ...doc('After the rest, and the first to be preempted when it borrows.') },
    NORMAL: { value: 'normal', ...doc('The default.') },
    HIGH: { value: 'high', ...doc('Before the rest.') },
  } as const,
});

export function queueFields<Row extends Workload>(): Fields<Row> {
  return (t) => ({
    priority: t.field({ type: PriorityType, ...doc("Its rank in its group's queue."), resolve: priorityOf }),
    queuePosition: t.int({
      ...nullable("Its place in its group's queue, from 1. Null unless it waits."),
      resolve: async ({ id, state }, _, { load }) =>
        state === 'WAITING' ? (await load.queuePlace(id))[0]?.place : null,
    }),
    isBorrowing: t.boolean({
      description: "Whether it runs past its group's quota, and so may be preempted.",
      resolve: async ({ id, finishedAt }, _, { load }) => !finishedAt && (await load.loans(id)).length > 0,
    }),
    volumes: t.stringList({ ...doc('The names of the volumes that it was given.'), resolve: ({ volumes }) => volumes }),
  });
}

const SampleType = valueType<Point>('Sample', 'What a task or a replica really used around one moment.', (t) => ({
  time: t.expose('time', { type: 'DateTime', ...doc('When.') }),
  replica: t.string({ ...nullable('Null for a task.'), resolve: ({ replica }) => replica || null }),
  cpu: t.exposeFloat('cpu', doc('Cores, on average.')),
  memory: t.exposeFloat('memory', doc('Bytes, at most.')),
  gpu: t.exposeFloat('gpu', nullable('Devices, on average: two at 50% make 1. Null where none was measured.')),
  gpuMemory: t.exposeFloat('gpuMemory', nullable("Bytes of its GPUs' memory, at most.")),
  gpuMemoryTotal: t.exposeFloat('gpuMemoryTotal', nullable('Bytes that its GPUs have.')),
}));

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
  'Something that uses compute: a job, a step, or the servers of one revision of a deployment.',
  toReadersOf((workload) => workload),
  (t) => ({
    id: t.exposeID('id', doc("For a job or a step, that one's id.")),
    state: t.expose('state', { type: WorkloadStateType, ...doc('Where it is in its life.') }),
    reason: t.exposeString('reason', nullable(REASON)),
    message: t.exposeString('message', nullable(MESSAGE)),
    kind: t.expose('kind', { type: WorkloadKindType, ...doc('What it belongs to.') }),
    name: t.exposeString('name', doc("Its job's, step's or deployment's.")),
    run: t.field({
      type: RunType,
      ...nullable('For a step, its run.'),
      resolve: ({ kind, ownerId }, _, { load }) => (kind === 'STEP' && ownerId ? load.run(ownerId) : null),
    }),
    project: t.field({
      type: ProjectType,
      ...doc('Where it belongs.'),
      resolve: (row, _, { load }) => load.project(row.projectId),
    }),
    createdBy: t.field({
      type: UserRefType,
      ...doc('Whose quota it counts against.'),
      resolve: (row, _, { load }) => load.user(row.createdById),
    }),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was asked for.') }),
    admittedAt: t.expose('admittedAt', { type: 'DateTime', ...nullable('When it stopped waiting.') }),
    ...queueFields<Workload>()(t),
    instanceType: t.string({ ...doc('The name of its instance type.'), resolve: (row) => specOf(row).instanceType }),
    resources: t.field({ type: ResourcesType, ...doc('For each replica.'), resolve: resourcesOf }),
    totalResources: t.field({ type: ResourcesType, ...doc('For all replicas together.'), resolve: totalOf }),
    samples: t.field({
      type: [SampleType],
      description: "What it used over time, oldest first, in at most 240 steps. A server's last seven days are kept.",
      args: { lastSeconds: t.arg.int(doc('Only so far back from now.')) },
      resolve: ({ id }, { lastSeconds }, { db }) => readSamples(db, id, lastSeconds),
    }),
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
