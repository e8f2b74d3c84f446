import { type DeploymentRoute, type RoutingTable, serverProtocols, validate } from '@slipway/specs';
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

/** A deployment with one revision and no settings, as the first release's gateways and snapshots have it. */
const plainDeploymentSchema = z
  .object({
    project: z.string(),
    name: z.string(),
    revision: z.number().nullable(),
    replicas: origins,
    unavailable: z.string().nullable(),
  })
  .transform(({ project, name, revision, replicas, unavailable }): DeploymentRoute => {
    const target = {
      revision: revision ?? 0,
      model: name,
      traits: {
        protocol: 'oip' as const,
        binaryTensors: false,
        generate: null,
        streams: false,
        rowWise: false,
        metricsPath: null,
      },
      batching: { maxSize: 1, maxWaitMs: 0, rowWise: null },
      replicas,
      weight: 1,
      shared: false,
      metadata: null,
    };
    const limits = { maxBodyBytes: 64 * 2 ** 20, maxQueue: 1024, timeoutMs: 60_000 };
    return {
      id: `${project}/${name}`,
      project,
      name,
      targets: replicas.length > 0 ? [target] : [],
      stickyHeader: null,
      shadow: null,
      endpoint: { public: false, clients: [], rateLimit: null, cache: null, ...limits },
      unavailable,
      holdMs: 0,
    };
  });

const plainTableSchema = z.object({ etag: z.string(), tokens, deployments: z.array(plainDeploymentSchema) });

export function readTable(source: unknown): RoutingTable {
  if (typeof source === 'object' && source !== null && 'draining' in source) {
    return validate(tableSchema, source, 'table');
  }
  return { ...validate(plainTableSchema, source, 'table'), draining: [] };
}
