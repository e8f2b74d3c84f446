import { z } from 'zod';
import { DEFAULT_IMAGE, DEFAULT_INSTANCE_TYPE } from '../defaults.ts';
import { looseNameSchema, nameSchema, textSchema } from '../names.ts';
import { durationSchema, toSeconds } from '../quantities.ts';
import { envSchema } from './env.ts';

export const uriSchema = textSchema(2048).min(1);
const instanceTypeSchema = nameSchema.default(DEFAULT_INSTANCE_TYPE).describe('The CPU, memory and GPUs to reserve.');

export const priorities = ['low', 'normal', 'high'] as const;
export type Priority = (typeof priorities)[number];
const prioritySchema = z.enum(priorities).optional().describe("Its rank in its group's queue; normal when left out.");

const volumeNamesSchema = z.array(nameSchema).max(100).optional();

export const jobSpecSchema = z.strictObject({
  run: z
    .union([textSchema(65_536), z.array(z.union([textSchema(65_536), z.number().transform(String)])).max(1000)], {
      error: ({ input }) =>
        `${input === undefined ? 'is required. It ' : ''}must be a shell line, like "python train.py", or a list of arguments.`,
    })
    .refine((run) => (typeof run === 'string' ? run : (run[0] ?? '')).trim() !== '', { error: 'must not be empty.' })
    .describe('A line for /bin/sh, or a list of arguments that is run without a shell.'),
  source: textSchema(1024).optional().describe('The folder to upload, relative to the manifest, or a URI.'),
  image: nameSchema.default(DEFAULT_IMAGE).describe('The image to run in.'),
  instanceType: instanceTypeSchema,
  env: envSchema.default({}),
  inputs: z.record(looseNameSchema, uriSchema).default({}).describe('URIs by name. Input x is at $SLIPWAY_INPUTS/x.'),
  volumes: volumeNamesSchema.describe("The volumes to attach; all of the group's when left out."),
  priority: prioritySchema,
  timeout: durationSchema
    .optional()
    .describe("How long the command may run; the group's default when left out. 0 means no limit."),
  retries: z.int().min(0).max(100).default(0).describe('How often to try again after a failure of its own.'),
});
export type JobSpec = z.infer<typeof jobSpecSchema>;

const replicaCountSchema = z.int().min(1).max(100);

export const deploymentSpecSchema = z.strictObject({
  modelUri: uriSchema.describe('The model to serve. It is resolved when the deployment is applied.'),
  followAlias: z
    .boolean()
    .optional()
    .describe('With a models:/<name>@<alias> URI: make a new revision whenever the alias moves.'),
  runtime: nameSchema.optional().describe("The model server. Chosen from the model's files when left out."),
  instanceType: instanceTypeSchema,
  replicas: z
    .strictObject({ min: replicaCountSchema.default(1), max: replicaCountSchema.optional() })
    .refine(({ min, max }) => max === undefined || max >= min, { path: ['max'], error: 'must not be less than min.' })
    .prefault({})
    .describe('`min` replicas are kept running; there are never more than `max` per revision.'),
  batching: z
    .strictObject({
      maxSize: z.int().min(1).max(65_536).default(64).describe('Rows in one call of the model. 1 turns batching off.'),
      maxWaitMs: z.number().min(0).max(10_000).default(0).describe('How long a request may wait for others.'),
    })
    .prefault({}),
  allowCpuFallback: z.boolean().default(false).describe('Serve from the CPU if the reserved GPU cannot be used.'),
  env: envSchema.default({}),
  volumes: volumeNamesSchema.describe('The volumes to attach; none when left out.'),
  priority: prioritySchema,
  readyTimeout: durationSchema
    .refine((timeout) => toSeconds(timeout) !== 0, { error: 'must be more than 0.' })
    .default('10m')
    .describe('How long the server may take to load the model.'),
});
export type DeploymentSpec = z.infer<typeof deploymentSpecSchema>;
