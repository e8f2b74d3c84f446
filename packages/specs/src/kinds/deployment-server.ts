/** The part of a deployment that its replicas are made from. A change of it makes a revision. */
import { z } from 'zod';
import { nameSchema, textSchema } from '../names.ts';
import { serverProtocols } from '../protocols/routing.ts';
import { durationSchema, memorySchema, toSeconds } from '../quantities.ts';
import { envSchema } from './env.ts';
import { instanceTypeSchema, prioritySchema, uriSchema, volumeNamesSchema } from './project.ts';

export const positiveDurationSchema = durationSchema.refine((duration) => toSeconds(duration) !== 0, {
  error: 'must be more than 0.',
});

const containerSchema = z.strictObject({
  image: nameSchema.describe('An image of the catalogue.'),
  command: z.array(textSchema(65_536)).min(1).max(1000).describe('Starts a server that listens on $HOST and $PORT.'),
  protocol: z.enum(serverProtocols).default('oip').describe('What it speaks, over HTTP.'),
  modelName: textSchema(256)
    .min(1)
    .optional()
    .describe("What it calls its model; the deployment's name when left out."),
  readinessPath: textSchema(1024).startsWith('/').optional().describe("The protocol's own when left out."),
});

export const serverFields = {
  modelUri: uriSchema.optional().describe('The model to serve. It is resolved when a revision is made.'),
  modelSecret: nameSchema.optional().describe('The secret with the credentials for an s3, gs, https or hf URI.'),
  followAlias: z
    .boolean()
    .optional()
    .describe('With a models:/<name>@<alias> URI: make a new revision whenever the alias moves.'),
  runtime: nameSchema.optional().describe("The model server. Chosen from the model's files when left out."),
  parameters: z
    .record(z.string().regex(/^[A-Za-z_][\w.-]{0,127}$/), z.union([textSchema(4096), z.number(), z.boolean()]))
    .optional()
    .describe('Settings of the runtime, such as a Hugging Face task.'),
  requirements: z
    .array(textSchema(1024).min(1))
    .max(1000)
    .optional()
    .describe("Python requirements, in place of those in the model's files."),
  container: containerSchema.optional().describe('A server of your own, in place of a runtime.'),
  shared: z
    .strictObject({ memoryBudget: memorySchema.describe('How much the loaded models of one replica may take.') })
    .optional()
    .describe('Makes it a shared server, which has no model of its own and hosts those of other deployments.'),
  server: nameSchema.optional().describe('The shared server that hosts the model, in place of replicas of its own.'),
  instanceType: instanceTypeSchema,
  batching: z
    .strictObject({
      maxSize: z.int().min(1).max(65_536).default(64).describe('Rows in one call of the model. 1 turns batching off.'),
      maxWaitMs: z.number().min(0).max(10_000).default(0).describe('How long a request may wait for others.'),
      rowWise: z
        .boolean()
        .optional()
        .describe("Whether each row's answer depends on that row alone. The runtime's word for it when left out."),
    })
    .prefault({}),
  allowCpuFallback: z.boolean().default(false).describe('Serve from the CPU if the reserved GPU cannot be used.'),
  env: envSchema.default({}),
  volumes: volumeNamesSchema.describe('The volumes to attach; none when left out.'),
  priority: prioritySchema,
  readyTimeout: positiveDurationSchema.default('10m').describe('How long it may take until a replica is ready.'),
};
