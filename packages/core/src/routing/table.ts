import { createHash } from 'node:crypto';
import type { Database, Queries } from '@slipway/db';
import type { RoutingTable, TokenRoute } from '@slipway/specs';
import { can, hasScopeFor, placeOfProject } from '../access/policy.ts';
import { standingOf } from '../identity/tokens.ts';
import { deploymentRoutes, drainingOrigins } from './deployment-routes.ts';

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

/** Everything the router needs, from one snapshot. Equal tables have equal etags, whichever gateway built them. */
export async function buildRoutingTable(database: Database): Promise<RoutingTable> {
  const content = await database.$transaction(
    async (db) => ({
      tokens: await tokenRoutes(db),
      deployments: await deploymentRoutes(db),
      draining: await drainingOrigins(db),
    }),
    {
      isolationLevel: 'RepeatableRead',
      maxWait: 10_000,
      timeout: 60_000,
    },
  );
  return { etag: createHash('sha256').update(JSON.stringify(content)).digest('base64url'), ...content };
}
