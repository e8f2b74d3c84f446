/** What happened to a deployment, for people to read. */
import type { Deployment, DeploymentEvent, DeploymentEventKind, Queries } from '@slipway/db';
import type { Caller } from '../access/actor.ts';
import type { Change, UserChange } from '../change.ts';
import { type Page, type PageRequest, paginateTable } from '../paging.ts';

const SCALINGS_KEPT_DAYS = 30;

/** `actor` is a username, or null for what Slipway did by itself. */
export async function recordEvent(
  change: Change,
  { id, projectId, revision }: Pick<Deployment, 'id' | 'projectId' | 'revision'>,
  kind: DeploymentEventKind,
  message: string,
  actor: string | null = null,
): Promise<void> {
  await change.db.deploymentEvent.create({
    data: { deploymentId: id, kind, revision, message, actor },
    select: { id: true },
  });
  change.announce({ kind: 'DEPLOYMENT', projectId, id });
}

export function recordAction(
  change: UserChange,
  deployment: Deployment,
  kind: DeploymentEventKind,
  message: string,
): Promise<void> {
  return recordEvent(change, deployment, kind, message, change.actor.username);
}

export function listEvents({ db }: Caller, { id }: Deployment, request: PageRequest): Promise<Page<DeploymentEvent>> {
  return paginateTable(request, db.deploymentEvent, { deploymentId: id }, [['id', 'desc']]);
}

/** Why it is not at its newest revision. */
export async function findRollback(db: Queries, deployment: Deployment): Promise<string | null> {
  if (deployment.revision === deployment.lastRevision) return null;
  const where = { deploymentId: deployment.id, kind: 'ROLLED_BACK' } as const;
  return (await db.deploymentEvent.findFirst({ where, orderBy: { id: 'desc' } }))?.message ?? null;
}

export async function forgetOldScalings(db: Queries): Promise<void> {
  const before = new Date(Date.now() - SCALINGS_KEPT_DAYS * 86_400_000);
  await db.deploymentEvent.deleteMany({ where: { kind: 'SCALED', createdAt: { lt: before } } });
}
