import type { Deployment, DeploymentRevision, DeploymentState, Project, Queries } from '@slipway/db';
import type { Caller } from '../access/actor.ts';
import { namesOf, notFound } from '../errors.ts';
import {
  type ListRequest,
  type Maybe,
  matching,
  orderOf,
  type Page,
  type PageRequest,
  paginateTable,
} from '../paging.ts';

export async function getDeployment({ db }: Caller, { id: projectId }: Project, name: string): Promise<Deployment> {
  const deployment = await db.deployment.findUnique({ where: { projectId_name: { projectId, name } } });
  if (deployment) return deployment;
  throw notFound('deployment', name, {
    options: namesOf(await db.deployment.findMany({ where: { projectId }, take: 200 })),
  });
}

export function wantedRevision(db: Queries, { id, revision }: Deployment): Promise<DeploymentRevision> {
  return db.deploymentRevision.findUniqueOrThrow({
    where: { deploymentId_number: { deploymentId: id, number: revision } },
  });
}

export async function getRevision(db: Queries, deployment: Deployment, number: number): Promise<DeploymentRevision> {
  const where = { deploymentId_number: { deploymentId: deployment.id, number } };
  const revision = await db.deploymentRevision.findUnique({ where });
  if (revision) return revision;
  throw notFound('revision', String(number), { fix: `"${deployment.name}" has 1 to ${deployment.lastRevision}.` });
}

async function sharedServerIds(db: Queries, project: Project): Promise<string[]> {
  const rows = await db.$queryRaw<{ id: string }[]>`
    SELECT d.id FROM "Deployment" d JOIN "DeploymentRevision" r ON r."deploymentId" = d.id AND r.number = d.revision
    WHERE d."projectId" = ${project.id} AND r.spec->'shared' IS NOT NULL`;
  return rows.map(({ id }) => id);
}

export async function listDeployments(
  { db }: Caller,
  project: Project,
  request: ListRequest & { states?: Maybe<DeploymentState[]>; sharedServers?: Maybe<boolean> },
): Promise<Page<Deployment>> {
  const where = {
    projectId: project.id,
    id: request.sharedServers ? { in: await sharedServerIds(db, project) } : undefined,
    state: request.states?.length ? { in: request.states } : undefined,
    ...matching(request.search, 'name'),
  };
  return paginateTable(request, db.deployment, where, orderOf(request));
}

export function listRevisions(
  { db }: Caller,
  deployment: Deployment,
  request: PageRequest,
): Promise<Page<DeploymentRevision>> {
  return paginateTable(request, db.deploymentRevision, { deploymentId: deployment.id }, [['number', 'desc']]);
}
