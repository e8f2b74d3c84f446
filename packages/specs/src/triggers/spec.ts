import { z } from 'zod';
import { envSchema, secretRefSchema } from '../kinds/env.ts';
import { descriptionSchema } from '../kinds/grants.ts';
import { ownRulesSchema } from '../kinds/notification.ts';
import { jobSpecSchema } from '../kinds/project.ts';
import { timeZoneSchema } from '../kinds/settings.ts';
import { aliasSchema, looseNameSchema, modelNameSchema, nameSchema, stepNameSchema, textSchema } from '../names.ts';
import { durationSchema, toSeconds } from '../quantities.ts';
import { whyNotCron } from './cron.ts';
import { readMoment } from './zone.ts';

/** Of one backfill, over all of its parameter sets. */
export const MAX_FIRINGS = 1_000_000;
export const MAX_RERUNS = 1000;

export const triggerDefaults = { maxConcurrency: 10, catchUp: 'latest', catchUpLimit: 100 } as const;

const MOMENT =
  'must be a date or a time from 1970 to 2199, like "2026-01-31", "2026-01-31T09:00" or "2026-01-31T09:00Z".';
const momentSchema = z
  .string({ error: ({ input }) => (input === undefined ? 'is required.' : MOMENT) })
  .refine((text) => readMoment(text, 'UTC') >= 0 && readMoment(text, 'UTC') < Date.UTC(2200, 0), { error: MOMENT });

const spanSchema = durationSchema.refine((span) => toSeconds(span) !== 0, { error: 'must be 1s or more.' });

export const scheduleFields = {
  cron: textSchema(500)
    .superRefine((cron, context) => {
      const message = whyNotCron(cron);
      if (message) context.addIssue({ code: 'custom', message });
    })
    .optional()
    .describe('Five fields, or @hourly, @daily, @weekly, @monthly or @yearly.'),
  interval: spanSchema.optional().describe('The time between slots. Whole days keep their local time.'),
  anchor: momentSchema.optional().describe("One of an interval's slots, from which the others are counted."),
  timeZone: timeZoneSchema.default('UTC'),
  backfill: z
    .strictObject({ start: momentSchema, end: momentSchema })
    .optional()
    .describe('Fires the slots of this window, with both its ends, and is then done.'),
};

const eventSchema = z.strictObject({
  webhook: secretRefSchema.optional().describe('A request that is signed with this secret.'),
  runEnded: z
    .strictObject({
      pipeline: nameSchema,
      states: z
        .array(z.enum(['SUCCEEDED', 'FAILED', 'CANCELLED']))
        .min(1)
        .default(['SUCCEEDED']),
    })
    .optional(),
  modelVersion: z.strictObject({ model: modelNameSchema }).optional(),
  aliasMoved: z.strictObject({ model: modelNameSchema, alias: aliasSchema }).optional(),
  when: textSchema(4000).min(1).optional().describe('An expression over `event`. Where it is false, nothing fires.'),
});
export type EventSpec = z.infer<typeof eventSchema>;

const stepsSchema = z.array(stepNameSchema, { error: 'must be a list of steps, like [train].' }).max(1000).optional();

const revisionSchema = z.int().min(1).max(1e9).optional();

const rerunSchema = z.strictObject({
  runs: z.array(textSchema(63)).min(1).max(MAX_RERUNS).describe('The ids of runs or jobs that have ended.'),
  mode: z.enum(['resume', 'restart']).default('resume').describe('A resume keeps what succeeded.'),
  revision: revisionSchema.describe('Of their pipeline; the newest when left out.'),
  from: stepsSchema.describe('Steps that execute again, with all that follows them.'),
  upTo: stepsSchema.describe('Only these steps and those before them.'),
});

const values = {
  params: z.record(z.string(), z.json()).optional().describe("The pipeline's parameters."),
  env: envSchema.optional().describe("Variables for each command, over the command's own."),
};

/** All but the target, which for one that a pipeline declares is that pipeline. */
export const declaredTriggerShape = z.strictObject({
  description: descriptionSchema.optional(),
  ...scheduleFields,
  event: eventSchema.optional(),
  ...values,
  parameterSets: z
    .record(looseNameSchema, z.strictObject(values))
    .refine((sets) => Object.keys(sets).length <= 100, { error: 'may be 100 at most.' })
    .optional()
    .describe('By name. Each makes a run of its own for each slot.'),
  maxConcurrency: z.int().min(1).max(1000).optional().describe('How many of its runs go at once; 10 when left out.'),
  batchSize: z
    .int()
    .min(1)
    .max(1000)
    .optional()
    .describe('How many runs start together, whether or not earlier ones have ended.'),
  wait: spanSchema.optional().describe('From one batch to the next.'),
  overlap: z
    .enum(['allow', 'skip', 'queue', 'replace'])
    .optional()
    .describe('When the run before has not ended. Schedules skip and the others allow when left out.'),
  catchUp: z
    .enum(['none', 'latest', 'all'])
    .optional()
    .describe('Which slots that were missed still fire; the latest when left out.'),
  catchUpLimit: z.int().min(1).max(1000).optional().describe('The most that `all` makes up for; 100 when left out.'),
  notifications: ownRulesSchema('job', 'run', 'trigger'),
});

export const triggerShape = z.strictObject({
  pipeline: nameSchema.optional(),
  revision: revisionSchema.describe('Pins it. It follows the newest when left out.'),
  job: jobSpecSchema.optional().describe('The job to submit, in place of a pipeline.'),
  rerun: rerunSchema.optional().describe('Runs to repeat together, in place of a target and a schedule.'),
  ...declaredTriggerShape.shape,
});
export type TriggerSpec = z.infer<typeof triggerShape>;

export type TriggerKind = 'SCHEDULE' | 'BACKFILL' | 'EVENT' | 'RERUN';

export function triggerKindOf({ rerun, event, backfill }: TriggerSpec): TriggerKind {
  if (rerun) return 'RERUN';
  if (event) return 'EVENT';
  return backfill ? 'BACKFILL' : 'SCHEDULE';
}

export const overlapOf = (spec: TriggerSpec): NonNullable<TriggerSpec['overlap']> =>
  spec.overlap ?? (triggerKindOf(spec) === 'SCHEDULE' ? 'skip' : 'allow');

/** The one set of a trigger that names none has an empty name. */
export function setNamesOf({ parameterSets = {} }: Pick<TriggerSpec, 'parameterSets'>): string[] {
  const names = Object.keys(parameterSets).sort();
  return names.length > 0 ? names : [''];
}

export type Values = { [Field in keyof typeof values]-?: NonNullable<TriggerSpec[Field]> };

export function valuesOf({ params, env, parameterSets = {} }: TriggerSpec, setName: string): Values {
  const set = Object.hasOwn(parameterSets, setName) ? parameterSets[setName] : undefined;
  return { params: { ...params, ...set?.params }, env: { ...env, ...set?.env } };
}
