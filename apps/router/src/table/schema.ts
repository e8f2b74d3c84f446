import { type RoutingTable, serverProtocols, validate } from '@slipway/specs';
import { z } from 'zod';

/** `z.url()` would take most of the time that a large table needs. */
const origins = z.array(z.string().regex(/^https?:\/\/(?:[\w.-]+|\[[\da-f:.]+\])(?::\d{1,5})?\/?$/i));
const amount = z.number().min(0);

const targetSchema = z.object({
  revision: z.number(),
  model: z.string(),
  traits: z.object({
    protocol: z.enum(serverProtocols),
    binaryTensors: z.boolean(),
    generate: z.enum(['text', 'tensors']).nullable(),
    streams: z.boolean(),
    rowWise: z.boolean(),
    metricsPath: z.string().nullable(),
  }),
  batching: z.object({ maxSize: amount, maxWaitMs: amount, rowWise: z.boolean().nullable() }),
  replicas: origins,
  weight: amount,
  shared: z.boolean(),
  metadata: z.record(z.string(), z.unknown()).nullable(),
});

const deploymentSchema = z.object({
  id: z.string(),
  project: z.string(),
  name: z.string(),
  targets: z.array(targetSchema),
  stickyHeader: z.string().nullable(),
  shadow: z.object({ revision: z.number(), percent: amount, tolerance: amount }).nullable(),
  endpoint: z.object({
    public: z.boolean(),
    clients: z.array(z.object({ name: z.string(), hash: z.string(), expiresAt: z.number().nullable() })),
    rateLimit: z.object({ perSecond: amount, burst: amount }).nullable(),
    cache: z.object({ ttlMs: amount, maxBytes: amount }).nullable(),
    maxBodyBytes: amount,
    maxQueue: amount,
    timeoutMs: amount,
  }),
  unavailable: z.string().nullable(),
  holdMs: amount,
});

const tokens = z.array(
  z.object({ hash: z.string(), expiresAt: z.number(), projects: z.union([z.literal('all'), z.array(z.string())]) }),
);

const tableSchema: z.ZodType<RoutingTable> = z.object({
  etag: z.string(),
  tokens,
  deployments: z.array(deploymentSchema),
  draining: z.array(z.string()),
});

export function readTable(source: unknown): RoutingTable {
  return validate(tableSchema, source, 'table');
}
