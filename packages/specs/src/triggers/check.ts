/** What can be known to be wrong with a trigger from its text alone. */
import { z } from 'zod';
import { expressionsIn, inBraces, isUnclosed, whyNotTriggerExpression } from '../pipelines/expressions.ts';
import type { Problem } from '../validate.ts';
import { boundOfSlots, countSlots, firstSlotOf, type Schedule, windowOf } from './schedule.ts';
import {
  declaredTriggerShape,
  MAX_FIRINGS,
  scheduleFields,
  setNamesOf,
  type TriggerKind,
  type TriggerSpec,
  triggerKindOf,
  triggerShape,
} from './spec.ts';
import { DAY_MS } from './zone.ts';

type Field = keyof TriggerSpec;

/** Counting takes time for each day. */
const MAX_WINDOW_YEARS = 30;

const at = (path: string, message: string): Problem[] => [{ path: path.split('.').filter(Boolean), message }];

const unused: Record<TriggerKind, [words: string, fields: Field[]]> = {
  SCHEDULE: ['a schedule', []],
  BACKFILL: ['a backfill', ['catchUp', 'catchUpLimit']],
  EVENT: ['a trigger that waits for an event', ['cron', 'interval', 'anchor', 'backfill', 'catchUp', 'catchUpLimit']],
  RERUN: [
    'a rerun',
    // biome-ignore format: one list reads better than a column
    ['cron', 'interval', 'anchor', 'backfill', 'event', 'params', 'env', 'parameterSets', 'overlap', 'catchUp', 'catchUpLimit'],
  ],
};

function exactlyOne<Shape extends object>(given: Shape, fields: (keyof Shape & string)[], within = ''): Problem[] {
  const [first, second] = fields.filter((field) => given[field] !== undefined);
  if (!first) return at(within, `needs ${fields.slice(0, -1).join(', ')} or ${fields.at(-1)}.`);
  return second ? at(`${within}.${second}`, `does not go with ${first}. Keep one.`) : [];
}

function windowProblems(schedule: Schedule, sets: number): Problem[] {
  const { start, end } = windowOf(schedule);
  if (end < start) return at('backfill.end', 'must not be before the start.');
  if (end - start > MAX_WINDOW_YEARS * 366 * DAY_MS)
    return at('backfill', `may span ${MAX_WINDOW_YEARS} years at most.`);
  const most = MAX_FIRINGS / sets;
  if (boundOfSlots(schedule) > most && countSlots(schedule, most) > most)
    return at('backfill', `would make more than ${MAX_FIRINGS.toLocaleString('en')} runs. Split the window.`);
  if (firstSlotOf(schedule, start) !== undefined) return [];
  const next = firstSlotOf({ ...schedule, backfill: undefined }, end);
  const hint = next === undefined ? '' : ` The first after it is ${new Date(next).toISOString()}.`;
  return at('backfill', `has no slot: the schedule names no time in this window.${hint}`);
}

function scheduleProblems(schedule: Schedule, sets = 1): Problem[] {
  const problems = exactlyOne(schedule, ['cron', 'interval']);
  if (problems.length > 0) return problems;
  if (schedule.anchor && schedule.cron) return at('anchor', 'is only for an interval.');
  return schedule.backfill ? windowProblems(schedule, sets) : [];
}

function templateProblems(value: unknown, path: PropertyKey[], hasEvent: boolean): Problem[] {
  if (typeof value === 'object' && value !== null)
    return Object.entries(value).flatMap(([key, inner]) => templateProblems(inner, [...path, key], hasEvent));
  if (typeof value !== 'string') return [];
  if (isUnclosed(value)) return [{ path, message: 'has an expression that is not closed with }}.' }];
  return expressionsIn(value).flatMap((expression) => {
    const message = whyNotTriggerExpression(expression, hasEvent);
    return message ? { path, message } : [];
  });
}

function timingProblems(spec: TriggerSpec): Problem[] {
  const { event, rerun } = spec;
  if (rerun) {
    const twice = rerun.runs.find((id, place) => rerun.runs.indexOf(id) !== place);
    if (twice) return at('rerun.runs', `has ${twice} twice.`);
    return rerun.from?.length && rerun.mode === 'restart' ? at('rerun.from', 'is for a resume.') : [];
  }
  if (event) return exactlyOne(event, ['webhook', 'runEnded', 'modelVersion', 'aliasMoved'], 'event');
  if (spec.cron === undefined && spec.interval === undefined && !spec.backfill)
    return at('', 'needs cron, interval or event, to say when it fires.');
  return scheduleProblems(spec, setNamesOf(spec).length);
}

function behaviourProblems(spec: TriggerSpec): Problem[] {
  const { params, env, parameterSets, event, batchSize, wait, overlap } = spec;
  const kind = triggerKindOf(spec);
  const [words, fields] = unused[kind];
  const when = event?.when && inBraces(event.when);
  return [
    ...fields.filter((field) => spec[field] !== undefined).flatMap((field) => at(field, `is not for ${words}.`)),
    ...timingProblems(spec),
    ...(batchSize !== undefined && wait === undefined ? at('batchSize', 'needs wait, the time between batches.') : []),
    ...(batchSize === undefined && wait !== undefined ? at('wait', 'needs batchSize, the runs in a batch.') : []),
    ...(spec.catchUpLimit && spec.catchUp !== 'all' ? at('catchUpLimit', 'goes with "catchUp: all".') : []),
    ...(kind === 'BACKFILL' && (overlap === 'skip' || overlap === 'replace')
      ? at('overlap', 'can be allow or queue for a backfill, which runs every slot.')
      : []),
    ...templateProblems({ params, env, parameterSets, event: { when } }, [], kind === 'EVENT'),
  ];
}

function targetProblems(spec: TriggerSpec): Problem[] {
  const hasParams = [spec, ...Object.values(spec.parameterSets ?? {})].some(({ params }) => params);
  const absent = spec.job ? 'run.' : spec.pipeline && 'job.';
  const rule = spec.notifications?.findIndex(({ events }) => absent && events.some((name) => name.startsWith(absent)));
  return [
    ...exactlyOne(spec, ['pipeline', 'job', 'rerun']),
    ...(spec.revision && !spec.pipeline ? at('revision', 'is only for a pipeline.') : []),
    ...(spec.job && hasParams
      ? at(spec.params ? 'params' : 'parameterSets', 'can give a job env, but no params.')
      : []),
    ...((rule ?? -1) >= 0
      ? at(`notifications.${rule}.events`, `cannot be ${absent}* here. Use ${spec.job ? 'job' : 'run'}.* instead.`)
      : []),
    ...templateProblems({ env: spec.job?.env, inputs: spec.job?.inputs }, ['job'], spec.event !== undefined),
    ...([spec.job?.run ?? []].flat().some((word) => expressionsIn(word).length > 0)
      ? at('job.run', 'cannot hold an expression, whose value a shell could take for a command. Put it in env.')
      : []),
  ];
}

function checked<Schema extends z.ZodType>(shape: Schema, problemsOf: (spec: z.output<Schema>) => Problem[]): Schema {
  return shape.superRefine(
    (spec, context) => {
      for (const problem of problemsOf(spec)) context.addIssue({ code: 'custom', ...problem });
    },
    { when: ({ issues }) => issues.length === 0 },
  );
}

export const scheduleSchema = checked(z.strictObject(scheduleFields), scheduleProblems);
export const declaredTriggerSchema = checked(declaredTriggerShape, (spec) => [
  ...targetProblems({ ...spec, pipeline: 'itself' }),
  ...behaviourProblems(spec),
]);
export const triggerSpecSchema = checked(triggerShape, (spec) => [...targetProblems(spec), ...behaviourProblems(spec)]);
