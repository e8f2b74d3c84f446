/** The part of a deployment that takes effect at once: it makes no revision, and a rollback leaves it as it is. */
import { z } from 'zod';
import { memorySchema, toBytes, toSeconds } from '../quantities.ts';
import { positiveDurationSchema } from './deployment-server.ts';

export const strategies = ['rolling', 'blueGreen', 'canary', 'shadow', 'recreate'] as const;
export type Strategy = (typeof strategies)[number];

const MAX_REPLICAS = 100;
const MAX_TIMEOUT_SECONDS = 3600;

const sizeSchema = memorySchema.refine((size) => toBytes(size) >= 1 && toBytes(size) <= 2 ** 28, {
  error: 'must be from 1 byte to 256Mi.',
});

const replicasSchema = z
  .strictObject({
    min: z.int().min(0).max(MAX_REPLICAS).default(1).describe('With 0 it stops while nobody calls it.'),
    max: z.int().min(1).max(MAX_REPLICAS).optional().describe('As many as `min`, and at least 1, when left out.'),
    concurrency: z.number().min(0.1).max(100_000).default(8).describe('Requests under way that one replica is for.'),
    scaleDownAfter: positiveDurationSchema.default('5m').describe('How long a replica is kept after it was needed.'),
  })
  .refine(({ min, max }) => max === undefined || max >= min, { path: ['max'], error: 'must not be less than min.' });

const endpointSchema = z.strictObject({
  access: z.enum(['private', 'public']).default('private').describe('A public endpoint asks for no token.'),
  rateLimit: z
    .strictObject({
      perSecond: z.number().min(0.001).max(1e6),
      burst: z.int().min(1).max(1e6).optional().describe("One second's worth when left out."),
    })
    .optional()
    .describe('For each caller, at each router.'),
  cache: z
    .strictObject({ ttl: positiveDurationSchema.default('1m'), maxSize: sizeSchema.default('32Mi') })
    .optional()
    .describe('Answers a repeated request from memory.'),
  maxBody: sizeSchema.default('64Mi').describe('A larger request gets 413.'),
  maxQueue: z.int().min(1).max(100_000).default(1024).describe('Requests under way at one router. More get 429.'),
  timeout: positiveDurationSchema
    .refine((timeout) => !(toSeconds(timeout) > MAX_TIMEOUT_SECONDS), { error: 'must be at most 1h.' })
    .default('60s')
    .describe('A slower reply, or a stream that is silent for longer, gets 504.'),
});

const percentSchema = z.number().min(0).max(100);

const canarySchema = z.strictObject({
  steps: z.array(percentSchema).min(1).max(20).default([10]).describe("The new revision's shares, in per cent."),
  interval: positiveDurationSchema.optional().describe('How long each step lasts. Left out, you promote it yourself.'),
  stickyHeader: z
    .string()
    .regex(/^[\w-]{1,128}$/, { error: 'must be the name of a header, like "x-user-id".' })
    .optional()
    .describe('Requests with the same value in this header go to the same revision.'),
  maxErrorRate: z.number().min(0).max(1).optional().describe('Rolls back above this share of failures, like 0.01.'),
  maxLatencyMs: z.number().positive().max(3.6e6).optional().describe('Rolls back above this 95th percentile.'),
  minRequests: z.int().min(1).max(1e9).default(20).describe('How many requests it takes to judge a step.'),
});

const shadowSchema = z.strictObject({
  percent: percentSchema.default(100).describe('The share of requests that is copied to the new revision.'),
  tolerance: z.number().min(0).max(1e9).default(1e-6).describe('Floats agree within this, absolute or relative.'),
});

export const operationFields = {
  replicas: replicasSchema.prefault({}),
  endpoint: endpointSchema.prefault({}),
  strategy: z.enum(strategies).default('rolling').describe('How a new revision takes over.'),
  canary: canarySchema.optional().describe('For the strategy canary.'),
  shadow: shadowSchema.optional().describe('For the strategy shadow.'),
};

export const operationSchema = z.object(operationFields);
export type Operation = z.infer<typeof operationSchema>;
export type CanarySpec = z.infer<typeof canarySchema>;
export type ShadowSpec = z.infer<typeof shadowSchema>;

export const canaryOf = ({ canary }: Operation): CanarySpec => canary ?? canarySchema.parse({});
export const shadowOf = ({ shadow }: Operation): ShadowSpec => shadow ?? shadowSchema.parse({});
export const maxReplicasOf = ({ replicas: { min, max } }: Operation): number => max ?? Math.max(min, 1);
