import type { Deployment, DeploymentRevision, EndpointClient, Queries } from '@slipway/db';
import {
  type DeploymentRoute,
  type EndpointRoute,
  type Operation,
  type RevisionSpec,
  shadowOf,
  type TargetRoute,
  toBytes,
  toSeconds,
} from '@slipway/specs';
import type { StoredServing } from '../deployments/revisions.ts';
import { operationOf } from '../deployments/spec.ts';

type Listed = Pick<Deployment, 'id' | 'name' | 'state' | 'stopped' | 'operation' | 'revision' | 'servingRevision'> &
  Pick<Deployment, 'reason' | 'message'> & { project: string; readyTimeout: string; isServer: boolean };

type Routed = Pick<DeploymentRevision, 'deploymentId' | 'number' | 'serverId'> & {
  weight: number;
  serving: StoredServing;
  batching: RevisionSpec['batching'];
  isShadow: boolean;
  origins: string[];
};

function whyUnavailable({ name, state, reason, message, isServer }: Listed): string {
  if (isServer) return 'This is a shared server. Call one of the deployments that it hosts.';
  if (state === 'STOPPED' || state === 'STOPPING')
    return `The deployment is stopped. Start it with "slipway start ${name}".`;
  if (state === 'FAILED') return `The deployment failed. See why with "slipway get deployment ${name}".`;
  if (reason === 'SERVER_DOWN' && message) return message;
  return state === 'WAITING'
    ? "The deployment is waiting for its group's quota."
    : 'The deployment is starting. Try again in a moment.';
}

/** Requests wait where having no replica is by design. After a crash they are refused, so that callers can go elsewhere. */
function holdMsOf(deployment: Listed): number {
  const { stopped, state, reason, revision, servingRevision, readyTimeout } = deployment;
  const { replicas, strategy } = operationOf(deployment);
  if (stopped || servingRevision === null) return 0;
  const isComingBack = (state === 'STARTING' || state === 'WAITING') && reason !== 'RESTARTING';
  const isRecreating = strategy === 'recreate' && (revision !== servingRevision || isComingBack);
  return replicas.min === 0 || isRecreating ? toSeconds(readyTimeout) * 1000 : 0;
}

function endpointOf({ endpoint }: Operation, clients: EndpointClient[]): EndpointRoute {
  const { access, rateLimit, cache, maxBody, maxQueue, timeout } = endpoint;
  return {
    public: access === 'public',
    clients: clients.map(({ name, hash, expiresAt }) => ({ name, hash, expiresAt: expiresAt?.getTime() ?? null })),
    rateLimit: rateLimit
      ? { perSecond: rateLimit.perSecond, burst: rateLimit.burst ?? Math.ceil(rateLimit.perSecond) }
      : null,
    cache: cache ? { ttlMs: toSeconds(cache.ttl) * 1000, maxBytes: toBytes(cache.maxSize) } : null,
    maxBodyBytes: toBytes(maxBody),
    maxQueue,
    timeoutMs: toSeconds(timeout) * 1000,
  };
}

function targetOf({ number, weight, serverId, serving, batching }: Routed, replicas: string[]): TargetRoute {
  const { model, metadata = null, ...traits } = serving;
  return {
    revision: number,
    model,
    traits,
    batching: { maxSize: batching.maxSize, maxWaitMs: batching.maxWaitMs, rowWise: batching.rowWise ?? null },
    replicas,
    weight,
    shared: serverId !== null,
    metadata,
  };
}

export async function deploymentRoutes(db: Queries): Promise<DeploymentRoute[]> {
  const deployments = await db.$queryRaw<Listed[]>`
    SELECT d.id, d.name, d.state, d.reason, d.message, stopped, operation, revision, "servingRevision", p.name AS project,
      r.spec->>'readyTimeout' AS "readyTimeout", r.spec->'shared' IS NOT NULL AS "isServer"
    FROM "Deployment" d JOIN "Project" p ON p.id = d."projectId"
    JOIN "DeploymentRevision" r ON r."deploymentId" = d.id AND r.number = d.revision ORDER BY d.id`;
  const routed = await db.$queryRaw<Routed[]>`
    SELECT "deploymentId", number, "serverId", weight, serving, spec->'batching' AS batching,
      EXISTS (SELECT FROM "Trial" WHERE "revisionId" = r.id AND "isShadow" AND "endedAt" IS NULL) AS "isShadow",
      ARRAY(SELECT origin FROM "Replica" WHERE "workloadId" = r."workloadId" AND ready AND "drainingAt" IS NULL ORDER BY name) AS origins
    FROM "DeploymentRevision" r WHERE weight IS NOT NULL ORDER BY number`;
  const revisionsOf = Map.groupBy(routed, ({ deploymentId }) => deploymentId);
  const clientsOf = Map.groupBy(
    await db.endpointClient.findMany({ orderBy: { id: 'asc' } }),
    (one) => one.deploymentId,
  );
  const byId = new Map(deployments.map((deployment) => [deployment.id, deployment]));
  const replicasOf = ({ serverId, origins }: Routed): string[] =>
    serverId ? (revisionsOf.get(serverId) ?? []).flatMap((host) => (host.weight > 0 ? host.origins : [])) : origins;

  return deployments.map((deployment) => {
    const { id, project, name, isServer } = deployment;
    const operation = operationOf(deployment);
    const revisions = isServer ? [] : (revisionsOf.get(id) ?? []);
    const targets = revisions
      .map((one) => targetOf(one, replicasOf(one)))
      .filter(({ replicas }) => replicas.length > 0);
    const shadow = revisions.find((one) => one.isShadow && one.weight === 0 && replicasOf(one).length > 0);
    const hosts = revisions.flatMap(({ serverId }) => byId.get(serverId ?? '') ?? []);
    return {
      id,
      project,
      name,
      targets,
      stickyHeader: operation.canary?.stickyHeader?.toLowerCase() ?? null,
      shadow: shadow ? { revision: shadow.number, ...shadowOf(operation) } : null,
      endpoint: endpointOf(operation, clientsOf.get(id) ?? []),
      unavailable: targets.some(({ weight }) => weight > 0) ? null : whyUnavailable(deployment),
      holdMs: isServer ? 0 : Math.max(...[deployment, ...hosts].map(holdMsOf)),
    };
  });
}

export async function drainingOrigins(db: Queries): Promise<string[]> {
  const replicas = await db.replica.findMany({ where: { drainingAt: { not: null } }, orderBy: { origin: 'asc' } });
  return replicas.flatMap(({ origin }) => origin ?? []);
}
