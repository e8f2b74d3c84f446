import type { ArgBuilder } from '@pothos/core';
import type { Maybe } from '@slipway/core/paging';
import { badInput, validate } from '@slipway/specs';
import {
  countSlots,
  MAX_FIRINGS,
  type Schedule,
  scheduleInWords,
  scheduleSchema,
  slotsOf,
  type Window,
} from '@slipway/specs/triggers';
import { builder, doc, nullable, required, type Types } from '../graphql/builder.ts';
import { valueType } from '../graphql/define.ts';
import { openTo } from '../graphql/guard.ts';
import { withoutNulls } from '../graphql/inputs.ts';

const MAX_TIMES = 100;

export const countArg = (arg: ArgBuilder<Types>) => ({ count: arg.int(doc(`5 unless given, at most ${MAX_TIMES}.`)) });

/** A backfill's are its first. */
export function nextTimesOf(schedule: Schedule, wanted: Maybe<number>): Date[] {
  const count = wanted ?? 5;
  if (count < 0 || count > MAX_TIMES) throw badInput('count', `must be from 0 to ${MAX_TIMES}.`);
  return [...slotsOf(schedule, schedule.backfill ? 0 : Date.now() + 1).take(count)].map((slot) => new Date(slot));
}

export const WindowType = valueType<Window>('TimeWindow', 'A span of time, with both of its ends.', (t) => ({
  start: t.field({ type: 'DateTime', ...doc('Its first moment.'), resolve: ({ start }) => new Date(start) }),
  end: t.field({ type: 'DateTime', ...doc('Its last moment.'), resolve: ({ end }) => new Date(end) }),
}));

const PreviewType = valueType<Schedule>('SchedulePreview', 'What a schedule comes to.', (t) => ({
  timing: t.string({ ...doc('The schedule in words.'), resolve: scheduleInWords }),
  nextTimes: t.field({
    type: ['DateTime'],
    description: "Its coming slots, or a backfill's first.",
    args: countArg(t.arg),
    resolve: (schedule, { count }) => nextTimesOf(schedule, count),
  }),
  slotCount: t.int({
    ...nullable("How many slots a backfill's window has. Each makes a run for each parameter set."),
    resolve: (schedule) => schedule.backfill && countSlots(schedule, MAX_FIRINGS),
  }),
  reachesFuture: t.boolean({
    description: 'Whether a backfill has slots that are still to come. It runs those now too.',
    resolve: (schedule) => schedule.backfill !== undefined && !slotsOf(schedule, Date.now()).next().done,
  }),
}));

const WindowInput = builder.inputType('TimeWindowInput', {
  description: "In ISO 8601, on the zone's clocks unless an offset is given.",
  fields: (t) => ({
    start: t.string(required('Its first moment.')),
    end: t.string(required('Its last moment. A date stands for the whole day.')),
  }),
});

builder.queryField('previewSchedule', (t) =>
  t.field({
    ...openTo('user'),
    type: PreviewType,
    description: 'Reads a schedule as a trigger would, and refuses what a trigger would.',
    args: {
      cron: t.arg.string(doc('Five fields, or a shorthand such as @daily.')),
      interval: t.arg.string(doc('A duration, such as 15m.')),
      anchor: t.arg.string(doc("One of the interval's slots.")),
      timeZone: t.arg.string(doc('UTC unless given.')),
      backfill: t.arg({ type: WindowInput, ...doc('Only the slots of this window.') }),
    },
    resolve: (_, args) => validate(scheduleSchema, withoutNulls(args)),
  }),
);
