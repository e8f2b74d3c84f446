import { z } from 'zod';
import { DEFAULT_IMAGE, DEFAULT_INSTANCE_TYPE } from '../defaults.ts';
import { looseNameSchema, nameSchema, textSchema } from '../names.ts';
import { durationSchema } from '../quantities.ts';
import { envSchema } from './env.ts';

export const uriSchema = textSchema(2048).min(1);
export const instanceTypeSchema = nameSchema
  .default(DEFAULT_INSTANCE_TYPE)
  .describe('The CPU, memory and GPUs to reserve.');

export const priorities = ['low', 'normal', 'high'] as const;
export type Priority = (typeof priorities)[number];
export const prioritySchema = z
  .enum(priorities)
  .optional()
  .describe("Its rank in its group's queue; normal when left out.");

export const volumeNamesSchema = z.array(nameSchema).max(100).optional();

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
