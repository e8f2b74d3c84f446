import { createHash } from 'node:crypto';
import type { Database, Deployment, Queries } from '@slipway/db';
import type { DeploymentRoute, RoutingTable, TokenRoute } from '@slipway/specs';
import { can, hasScopeFor, placeOfProject } from '../access/policy.ts';
import { standingOf } from '../identity/tokens.ts';

function whyUnavailable({ name, state }: Deployment): string {
  if (state === 'STOPPED' || state === 'STOPPING')
    return `The deployment is stopped. Start it with "slipway start ${name}".`;
  if (state === 'FAILED') return `The deployment failed. See why with "slipway get deployment ${name}".`;
  return state === 'WAITING'
    ? "The deployment is waiting for its group's quota."
    : 'The deployment is starting. Try again in a moment.';
}

async function tokenRoutes(db: Queries): Promise<TokenRoute[]> {
  const tokens = await db.token.findMany({
    where: { kind: 'API', user: { disabledAt: null } },
    include: { user: { select: { isAdmin: true, memberships: true } } },
    orderBy: { id: 'asc' },
  });
  const projects = await db.project.findMany();
  const byId = new Map(projects.map((project) => [project.id, project]));
  const byGroup = Map.groupBy(projects, (project) => project.groupId);
  return tokens.map((token) => {
    const only = byId.get(token.projectId ?? '') ?? null;
    const standing = standingOf(token, only);
    const route = { hash: token.hash, expiresAt: token.expiresAt.getTime() };
    if (standing.isAdmin && !only && hasScopeFor(standing, 'predict')) return { ...route, projects: 'all' };
    const candidates = only ? [only] : [...standing.roles.keys()].flatMap((groupId) => byGroup.get(groupId) ?? []);
    const allowed = candidates.filter((project) => can(standing, 'predict', placeOfProject(project)));
    return { ...route, projects: allowed.map(({ name }) => name).sort() };
  });
}

async function deploymentRoutes(db: Queries): Promise<DeploymentRoute[]> {
  const deployments = await db.deployment.findMany({ include: { project: true }, orderBy: { id: 'asc' } });
  const ready = await db.$queryRaw<{ id: string; origin: string }[]>`
    SELECT d.id, replica.origin FROM "Deployment" d
    JOIN "DeploymentRevision" revision ON revision."deploymentId" = d.id AND revision.number = d."servingRevision"
    JOIN "Replica" replica ON replica."workloadId" = revision."workloadId" AND replica.ready
    ORDER BY replica.name`;
  const origins = Map.groupBy(ready, (row) => row.id);
  return deployments.map((deployment) => {
    const replicas = origins.get(deployment.id)?.map((row) => row.origin) ?? [];
    return {
      project: deployment.project.name,
      name: deployment.name,
      revision: deployment.servingRevision,
      replicas,
      unavailable: replicas.length > 0 ? null : whyUnavailable(deployment),
    };
  });
}

/** Everything the router needs, from one snapshot. Equal tables have equal etags, whichever gateway built them. */
export async function buildRoutingTable(database: Database): Promise<RoutingTable> {
  const content = await database.$transaction(
    async (db) => ({ tokens: await tokenRoutes(db), deployments: await deploymentRoutes(db) }),
    {
      isolationLevel: 'RepeatableRead',
      maxWait: 10_000,
      timeout: 60_000,
    },
  );
  return { etag: createHash('sha256').update(JSON.stringify(content)).digest('base64url'), ...content };
}
