import { z } from 'zod';
import { DEFAULT_IMAGE } from '../defaults.ts';
import { deploymentSpecSchema } from '../kinds/deployment.ts';
import { descriptionSchema } from '../kinds/grants.ts';
import { ownRulesSchema } from '../kinds/notification.ts';
import { jobSpecSchema } from '../kinds/project.ts';
import { digestSchema, looseNameSchema, nameSchema, stepNameSchema, textSchema } from '../names.ts';
import { durationSchema } from '../quantities.ts';
import { declaredTriggerSchema } from '../triggers/check.ts';
import { paramsSchema } from './params.ts';

export const MAX_STEPS = 5000;
export const MAX_ITEMS = 50_000;
/** The largest output that expressions can read. */
export const MAX_VALUE_BYTES = 1024 * 1024;

export const stepDefaults = { image: DEFAULT_IMAGE, parallelism: 16, retryDelay: '10s', cacheTtl: '28d' } as const;

const templateSchema = textSchema(4000).min(1);
const job = jobSpecSchema.shape;

/** The fields of a step that runs a command. None has a default here, so that other kinds of step can refuse them. */
const commandFields = {
  run: job.run.optional(),
  source: z
    .array(textSchema(1024).min(1))
    .max(1000)
    .optional()
    .describe("Patterns, as in .gitignore, for the part of the pipeline's source that it gets."),
  codeDigest: digestSchema
    .optional()
    .describe("Stands for its code in the cache key, in place of its source's digest."),
  image: nameSchema.optional(),
  instanceType: nameSchema.optional(),
  env: job.env.unwrap().optional(),
  volumes: job.volumes,
  priority: job.priority,
  outputs: z
    .array(looseNameSchema)
    .max(1000)
    .optional()
    .describe('What it must write. References are then checked against these.'),
  retries: job.retries.unwrap().optional(),
  retryDelay: durationSchema
    .optional()
    .describe('The wait before the first retry, which doubles each time; 10s when left out.'),
  cache: z
    .union([z.boolean(), z.literal('never')], { error: 'must be true, false or "never".' })
    .optional()
    .describe('true reuses results of other runs. "never" is not reused even by a resume.'),
  cacheVersion: z
    .union([z.string(), z.number().transform(String)])
    .pipe(z.string().regex(/^[\w-]{1,128}$/, { error: 'must be letters, digits, hyphens and underscores.' }))
    .optional(),
  cacheTtl: durationSchema.optional().describe('How old a cached result may be; 28d when left out.'),
  usesTime: z.boolean().optional().describe('Gives a cached step the logical time, which is then part of its key.'),
};
export const commandFieldNames = Object.keys(commandFields) as (keyof typeof commandFields)[];

const stepSchema = z.strictObject({
  description: descriptionSchema.optional(),
  needs: z.array(stepNameSchema, { error: 'must be a list of steps, like [prepare].' }).max(MAX_STEPS).optional(),
  join: z
    .enum(['all', 'any'])
    .optional()
    .describe('With any, it runs although some of the branches before it were not taken.'),
  when: z.union([templateSchema, z.boolean().transform(String)], { error: 'must be an expression.' }).optional(),
  forEach: z
    .union([templateSchema, z.array(z.json()).max(MAX_ITEMS)], {
      error: 'must be a list, or an expression that gives one.',
    })
    .optional(),
  parallelism: z.int().min(1).max(1000).optional().describe('How many items run at once; 16 when left out.'),
  timeout: durationSchema.optional(),
  inputs: z.record(looseNameSchema, templateSchema).optional().describe('By name: <step>.<output>, or a URI.'),
  ...commandFields,

  pipeline: nameSchema.optional().describe('Runs the newest revision of another pipeline.'),
  params: z.record(z.string(), z.json()).optional().describe("That pipeline's parameters."),
  registerModel: z
    .strictObject({
      model: templateSchema,
      from: templateSchema,
      aliases: z.array(templateSchema).max(100).optional(),
      description: descriptionSchema.optional(),
    })
    .optional(),
  setAlias: z
    .strictObject({ model: templateSchema, alias: templateSchema, version: z.union([z.int(), templateSchema]) })
    .optional(),
  deploy: deploymentSpecSchema.extend({ name: templateSchema }).optional(),
  approval: z
    .strictObject({
      message: templateSchema.optional(),
      by: z.enum(['member', 'admin']).optional().describe('Who may decide; any member when left out.'),
    })
    .optional(),
});
export type StepSpec = z.infer<typeof stepSchema>;

export const pipelineShape = z.strictObject({
  description: descriptionSchema.optional(),
  source: job.source,
  params: paramsSchema.default({}),
  steps: z.record(stepNameSchema, stepSchema),
  onExit: z
    .record(stepNameSchema, stepSchema)
    .default({})
    .describe('Steps that run after the others, however those ended.'),
  outputs: z
    .record(looseNameSchema, templateSchema)
    .default({})
    .describe('What it gives a pipeline that calls it: <step>.<output> by name.'),
  timeout: durationSchema.default('7d').describe('For its steps together. 0 means no limit.'),
  exitTimeout: durationSchema.default('10m').describe('For its exit handlers, from when they start.'),
  triggers: z
    .record(nameSchema, declaredTriggerSchema)
    .refine((triggers) => Object.keys(triggers).length <= 20, { error: 'may be 20 at most.' })
    .optional()
    .describe('Each is a trigger called <pipeline>-<name>, which changes with the revisions.'),
  notifications: ownRulesSchema('run', 'pipeline'),
});
export type PipelineSpec = z.infer<typeof pipelineShape>;
