import type { CalendarDay, Progress } from '@slipway/core/triggers/progress';
import type { FiringCause, FiringState } from '@slipway/db';
import { builder, doc, enumValues, nullable } from '../graphql/builder.ts';
import { connectionOf } from '../graphql/connection.ts';
import { implement, valueType } from '../graphql/define.ts';
import { toProjectOf } from '../graphql/guard.ts';
import { FiringType, JobType, RunType, TriggerType } from '../graphql/refs.ts';

export const FiringStateType = builder.enumType('FiringState', {
  description: 'What has come of a slot or an event.',
  values: enumValues<FiringState>({
    PENDING: 'It waits for its turn.',
    RUNNING: 'Its run or job has not ended.',
    SUCCEEDED: 'That succeeded, or a later one made up for it.',
    FAILED: 'That failed, or could not be started.',
    CANCELLED: 'That was cancelled, or the trigger was killed before it started.',
    SKIPPED: 'It gets no run.',
  }),
});

const CauseType = builder.enumType('FiringCause', {
  description: 'Why a trigger fired. More causes may be added.',
  values: enumValues<FiringCause>({
    SCHEDULE: 'Its slot came.',
    CATCH_UP: 'Its slot was missed, and is made up for.',
    BACKFILL: "Its slot is in a backfill's window.",
    EVENT: 'An event happened.',
    MANUAL: 'Someone asked for a run now.',
    RERUN: 'It repeats a run or a job.',
  }),
});

export const ProgressType = valueType<Progress>('TriggerProgress', 'Firings, counted by state.', (t) => ({
  total: t.exposeInt('total', doc('The sum of the others.')),
  pending: t.exposeInt('pending', doc('Those still to start.')),
  running: t.exposeInt('running', doc('Those whose runs have not ended.')),
  succeeded: t.exposeInt('succeeded', doc('Those that succeeded, at first or in a rerun.')),
  failed: t.exposeInt('failed', doc('Those that failed.')),
  cancelled: t.exposeInt('cancelled', doc('Those that were cancelled, or that a kill came before.')),
  skipped: t.exposeInt('skipped', doc('Those that get no run.')),
}));

export const CalendarDayType = valueType<CalendarDay>('CalendarDay', "One day of a trigger's slots.", (t) => ({
  date: t.exposeString('date', doc('Like 2026-01-31.')),
  progress: t.expose('progress', { type: ProgressType, ...doc('Its firings.') }),
}));

implement(
  FiringType,
  'One slot or event of a trigger, for one parameter set. It gets at most one run.',
  toProjectOf(async ({ triggerId }, load) => (await load.trigger(triggerId)).projectId),
  (t) => ({
    id: t.id({ ...doc('Unique on the platform.'), resolve: ({ id }) => `firing-${id}` }),
    trigger: t.field({
      type: TriggerType,
      ...doc('Whose it is.'),
      resolve: (row, _, { load }) => load.trigger(row.triggerId),
    }),
    cause: t.expose('cause', { type: CauseType, ...doc('Why it fired.') }),
    logicalTime: t.expose('logicalTime', { type: 'DateTime', ...doc('Its slot, which its run is as of.') }),
    parameterSet: t.string({ ...nullable("Its set's name."), resolve: ({ parameterSet }) => parameterSet || null }),
    event: t.field({
      type: 'JSON',
      ...nullable('What expressions read as `event`.'),
      resolve: ({ event }) => JSON.parse(event ?? 'null'),
    }),
    state: t.expose('state', { type: FiringStateType, ...doc('What has come of it.') }),
    reason: t.exposeString(
      'reason',
      nullable("Its run's, or OVERLAP, REPLACED, MISSED, BACKLOG, PAUSED, LOOP, CHANGED, INVALID, KILLED or REDONE."),
    ),
    message: t.exposeString('message', nullable('The same, for people.')),
    run: t.field({
      type: RunType,
      ...nullable('The run that it started, unless that has been deleted.'),
      resolve: ({ runId }, _, { load }) => (runId ? load.run(runId) : null),
    }),
    job: t.field({
      type: JobType,
      ...nullable('The job that it submitted, unless that has been deleted.'),
      resolve: ({ jobId }, _, { load }) => (jobId ? load.job(jobId) : null),
    }),
    repeats: t.id({
      ...nullable('In a rerun: the id of the run or job that it repeats.'),
      resolve: ({ cause, key }) => (cause === 'RERUN' ? key : null),
    }),
    redoneBy: t.exposeID('redoneById', nullable('The id of a later run or job that made up for it.')),
    startedAt: t.expose('startedAt', { type: 'DateTime', ...nullable('When its run was made.') }),
    finishedAt: t.expose('finishedAt', { type: 'DateTime', ...nullable('When it ended.') }),
  }),
);

export const FiringConnection = connectionOf(FiringType);

builder.objectField(RunType, 'firing', (t) =>
  t.field({
    type: FiringType,
    ...nullable('The slot or event that started it, while its trigger exists.'),
    resolve: async ({ id }, _, { load }) => (await load.firingOfRun(id))[0],
  }),
);

builder.objectField(JobType, 'firing', (t) =>
  t.field({
    type: FiringType,
    ...nullable('The slot or event that submitted it, while its trigger exists.'),
    resolve: async ({ id }, _, { load }) => (await load.firingOfJob(id))[0],
  }),
);
