import { listQueue, openQueue, type PlatformLoad, readPlatformLoad } from '@slipway/core/admission/queue';
import type { Capacity } from '@slipway/db';
import { builder, doc, nullable } from '../graphql/builder.ts';
import { connectionOf, pageArgs } from '../graphql/connection.ts';
import { implement, valueType } from '../graphql/define.ts';
import { openTo, toAdministrators } from '../graphql/guard.ts';
import { live } from '../graphql/live.ts';
import { WorkloadType } from '../graphql/refs.ts';
import { QuotaType, ResourcesType } from '../workloads/resources.ts';

const Machines = valueType<Capacity>('Machines', 'What the compute said it has.', (t) => ({
  count: t.exposeInt('machines', doc('The nodes that take pods, or 1 for local compute.')),
  resources: t.field({
    type: ResourcesType,
    description: 'What they can give out in all, to Slipway and to anything else that runs there.',
    resolve: ({ millicores, memoryBytes, gpus }) => ({
      millicores: Number(millicores),
      memoryBytes: Number(memoryBytes),
      gpus,
    }),
  }),
  measuredAt: t.expose('measuredAt', { type: 'DateTime', ...doc('When. A worker looks every minute.') }),
}));

const CapacityType = implement(
  builder.objectRef<PlatformLoad>('Capacity'),
  'How full the platform is.',
  toAdministrators,
  (t) => ({
    machines: t.expose('measured', { type: Machines, ...nullable('Null until a worker has looked.') }),
    limit: t.expose('limit', { type: QuotaType, ...doc('The `capacity` of the settings, which admission keeps to.') }),
    reserved: t.expose('reserved', { type: ResourcesType, ...doc('What all admitted work holds now.') }),
  }),
);

const WorkloadConnection = connectionOf(WorkloadType);
const GROUP = 'The name of a group. Only administrators may leave it out, for all groups.';

builder.queryFields((t) => ({
  capacity: t.field({
    ...openTo('user'),
    type: CapacityType,
    description: 'What the platform has, and what is taken. For administrators.',
    resolve: (_, __, context) => readPlatformLoad(context),
  }),
  queue: t.field({
    ...openTo('user'),
    type: WorkloadConnection,
    description: 'The work that waits, by priority and then by age.',
    args: {
      ...pageArgs(t.arg),
      group: t.arg.string(doc(GROUP)),
      admitted: t.arg.boolean(doc('True for the work that holds the quota instead.')),
    },
    resolve: (_, args, context) => listQueue(context, args),
  }),
}));

const Tick = valueType<Date>('PlatformChange', 'Says that something changed, not what.', (t) => ({
  time: t.field({ type: 'DateTime', ...doc('When it was heard of.'), resolve: (time) => time }),
}));

builder.subscriptionField('platformChanged', (t) =>
  t.field({
    ...openTo('user'),
    type: Tick,
    description:
      "Tells when to read a group's queue and quota again; without a group, anything the console shows. One comes at once.",
    args: { group: t.arg.string(doc(GROUP)) },
    subscribe: (_, { group }, context) =>
      live(context, {
        open: () => openQueue(context, group),
        wanted: (event, groupId) =>
          groupId
            ? event.kind === 'QUEUE' && event.groupId === groupId
            : event.kind === 'QUEUE' || event.kind === 'PLATFORM',
        async *send(): AsyncGenerator<Date, boolean> {
          yield new Date();
          return false;
        },
      }),
    resolve: (time) => time,
  }),
);
