import { setTimeout as delay } from 'node:timers/promises';
import { openProject } from '@slipway/core/access/open';
import { commandLineOf } from '@slipway/core/jobs/command';
import { calendarOf, progressOf } from '@slipway/core/triggers/progress';
import { getTrigger, listFirings, listTriggers } from '@slipway/core/triggers/queries';
import { triggerManifest, triggerSpecOf } from '@slipway/core/triggers/trigger';
import { webhookPath } from '@slipway/core/triggers/webhook';
import type { Trigger, TriggerKind, TriggerState } from '@slipway/db';
import {
  overlapOf,
  pacingInWords,
  setNamesOf,
  timingInWords,
  triggerDefaults,
  windowOf,
} from '@slipway/specs/triggers';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { connectionOf, listArgs, pageArgs, SortDirection } from '../graphql/connection.ts';
import { implement } from '../graphql/define.ts';
import { openTo, toProject } from '../graphql/guard.ts';
import { live } from '../graphql/live.ts';
import { FiringType, ProjectType, TreeType, TriggerType, UserRefType } from '../graphql/refs.ts';
import { CalendarDayType, FiringConnection, FiringStateType, ProgressType } from './firings.ts';
import { countArg, nextTimesOf, WindowType } from './preview.ts';

/** A busy backfill changes many times a second, and each answer may count all of its slots. */
const REST_MS = 250;

const KindType = builder.enumType('TriggerKind', {
  description: 'What makes a trigger fire. More kinds may be added.',
  values: enumValues<TriggerKind>({
    SCHEDULE: 'Each slot of a schedule, as it comes.',
    BACKFILL: 'Each slot of a schedule within a window, as fast as its pacing allows.',
    EVENT: "A webhook, a run's end, a new model version or a moved alias.",
    RERUN: 'A list of runs or jobs to repeat.',
  }),
});

const StateType = builder.enumType('TriggerState', {
  description: 'Where a trigger is in its life.',
  values: enumValues<TriggerState>({
    RUNNING: 'It fires.',
    PAUSED: 'It does not fire until it is resumed. Its runs go on.',
    SUCCEEDED: 'A backfill or a rerun, all of whose runs succeeded.',
    FAILED: 'A backfill or a rerun that has ended, with runs that did not succeed.',
    PENDING_KILL: 'It was killed, and its runs are being ended.',
    KILLED: 'It was killed, and its runs have ended.',
    INVALID: 'It cannot fire, for the reason in its message. It goes on by itself once that is mended.',
  }),
});

implement(TriggerType, 'Starts runs of a pipeline, or jobs, by itself.', toProject, (t) => ({
  id: t.exposeID('id', doc('Never changes.')),
  name: t.exposeString('name', doc('Unique in its project.')),
  description: t.string({ ...nullable('What it is for.'), resolve: (row) => triggerSpecOf(row).description }),
  kind: t.expose('kind', { type: KindType, ...doc('What makes it fire.') }),
  state: t.expose('state', { type: StateType, ...doc('Where it is in its life.') }),
  message: t.exposeString('message', nullable('Why it is in that state, for people.')),
  pipeline: t.exposeString('pipeline', nullable('The name of the pipeline that it starts.')),
  revision: t.int({ ...nullable('Null if it follows the newest.'), resolve: (row) => triggerSpecOf(row).revision }),
  isDeclared: t.exposeBoolean('isDeclared', doc("Whether it is in its pipeline's `triggers`, and is changed there.")),
  commandLine: t.string({
    ...nullable('The command of the job that it submits.'),
    resolve(row) {
      const { job } = triggerSpecOf(row);
      return job && commandLineOf(job.run);
    },
  }),
  source: t.field({
    type: TreeType,
    ...nullable("That job's code."),
    resolve: ({ sourceTreeId }, _, { load }) => (sourceTreeId ? load.tree(sourceTreeId) : null),
  }),
  timing: t.string({ ...doc('When it fires, in words.'), resolve: (row) => timingInWords(triggerSpecOf(row)) }),
  timeZone: t.string({ ...doc('Whose clocks it goes by.'), resolve: (row) => triggerSpecOf(row).timeZone }),
  nextTimes: t.field({
    type: ['DateTime'],
    description: 'The coming slots of a schedule that is RUNNING.',
    args: countArg(t.arg),
    resolve: (row, { count }) =>
      row.kind === 'SCHEDULE' && row.state === 'RUNNING' ? nextTimesOf(triggerSpecOf(row), count) : [],
  }),
  window: t.field({
    type: WindowType,
    ...nullable("A backfill's."),
    resolve: (row) => (row.kind === 'BACKFILL' ? windowOf(triggerSpecOf(row)) : null),
  }),
  webhookUrl: t.string({
    ...nullable('Where to POST, if it waits for a webhook.'),
    resolve: async (row, _, { load, services }) =>
      triggerSpecOf(row).event?.webhook &&
      services.addresses.publicUrl + webhookPath((await load.project(row.projectId)).name, row.name),
  }),
  parameterSets: t.stringList({
    ...doc('Their names. Empty if it makes one run for each slot.'),
    resolve: (row) => setNamesOf(triggerSpecOf(row)).filter(Boolean),
  }),
  pacing: t.string({
    ...doc('How fast it starts runs, in words.'),
    resolve: (row) => pacingInWords(triggerSpecOf(row)),
  }),
  overlap: t.string({ ...doc('allow, skip, queue or replace.'), resolve: (row) => overlapOf(triggerSpecOf(row)) }),
  catchUp: t.string({
    ...nullable('For a schedule: none, latest or all.'),
    resolve: (row) => (row.kind === 'SCHEDULE' ? (triggerSpecOf(row).catchUp ?? triggerDefaults.catchUp) : null),
  }),
  nextBatchAt: t.field({
    type: 'DateTime',
    ...nullable('Set while a batch is full, and the next has to wait.'),
    resolve: ({ state, batchLeft, nextBatchAt }) =>
      state === 'RUNNING' && batchLeft <= 0 && nextBatchAt && nextBatchAt > new Date() ? nextBatchAt : null,
  }),
  progress: t.field({
    type: ProgressType,
    ...doc('Its firings by state, with those of a backfill that are still to come. It costs a scan.'),
    resolve: async (row, _, { load }) => progressOf(row, await load.tallies(row.id)),
  }),
  calendar: t.field({
    type: [CalendarDayType],
    description: 'The days of a year, in its zone, that have slots.',
    args: { year: t.arg.int(required('Such as 2026.')) },
    resolve: (row, { year }, { db }) => calendarOf(db, row, year),
  }),
  recentFirings: t.field({
    type: [FiringType],
    ...doc('The last ten that no longer wait, newest first.'),
    resolve: ({ id }, _, { load }) => load.recentFirings(id),
  }),
  firings: t.field({
    type: FiringConnection,
    description: "By logical time. A backfill's are written a page ahead of those that run.",
    args: {
      ...pageArgs(t.arg),
      states: t.arg({ type: [FiringStateType], ...doc('Only those in one of these states.') }),
      parameterSet: t.arg.string(doc('Only those of this set.')),
      date: t.arg.string(doc('Only those of this day in its zone, like 2026-01-31.')),
      direction: t.arg({ type: SortDirection, ...doc('Latest first unless given.') }),
    },
    resolve: (row, args, context) => listFirings(context, row, args),
  }),
  owner: t.field({
    type: UserRefType,
    ...doc('Who last changed it. Its runs act as them.'),
    resolve: ({ ownerId }, _, { load }) => load.user(ownerId),
  }),
  manifest: t.field({
    type: 'JSON',
    description: 'The manifest that would make it.',
    resolve: async (row, _, { load }) => triggerManifest(row, (await load.project(row.projectId)).name),
  }),
  createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was first applied.') }),
  finishedAt: t.expose('finishedAt', { type: 'DateTime', ...nullable('When it ended.') }),
}));

const TriggerConnection = connectionOf(TriggerType);

builder.objectFields(ProjectType, (t) => ({
  trigger: t.field({
    type: TriggerType,
    description: 'One trigger.',
    args: { name: t.arg.string(required('Its name.')) },
    resolve: ({ id }, { name }, { db }) => getTrigger(db, id, name),
  }),
  triggers: t.field({
    type: TriggerConnection,
    description: 'Its triggers.',
    args: {
      ...listArgs(t.arg),
      states: t.arg({ type: [StateType], ...doc('Only those in one of these states.') }),
      kinds: t.arg({ type: [KindType], ...doc('Only those of one of these kinds.') }),
      pipeline: t.arg.string(doc('Only those that start the pipeline with this name.')),
    },
    resolve: ({ id }, args, context) => listTriggers(context, id, args),
  }),
}));

builder.subscriptionField('trigger', (t) =>
  t.field({
    ...openTo('user'),
    type: TriggerType,
    description: 'A trigger at once, then as it and its firings change. It ends when the trigger has.',
    args: { project: t.arg.string(required("The project's name.")), name: t.arg.string(required('Its name.')) },
    subscribe(_, { project, name }, context) {
      const open = async (): Promise<Trigger> =>
        getTrigger(context.db, (await openProject(context, project, 'read')).id, name);
      return live(context, {
        open,
        wanted: (event, { id }) => event.kind === 'TRIGGER' && event.id === id,
        async *send(): AsyncGenerator<Trigger, boolean> {
          const trigger = await open();
          yield trigger;
          return trigger.finishedAt !== null || delay(REST_MS, false);
        },
      });
    },
    resolve: (trigger) => trigger,
  }),
);
