/** Named tokens that open one endpoint and nothing else. They belong to no user, so they outlast whoever made them. */
import type { Deployment, EndpointClient, Queries } from '@slipway/db';
import { nameSchema, validate } from '@slipway/specs';
import { z } from 'zod';
import type { UserChange } from '../change.ts';
import { alreadyExists, namesOf, notFound } from '../errors.ts';
import { hashOf, newCredential } from '../identity/credentials.ts';
import { newId } from '../ids.ts';
import type { Maybe } from '../paging.ts';
import { openDeployment } from './lock.ts';

export interface ClientRef {
  project: string;
  deployment: string;
  name: string;
}

const requestSchema = z.object({ name: nameSchema, expiresInDays: z.int().min(1).max(3650).nullish() });

export function listClients(db: Queries, { id }: Deployment): Promise<EndpointClient[]> {
  return db.endpointClient.findMany({ where: { deploymentId: id }, orderBy: { name: 'asc' } });
}

async function noteChange(change: UserChange, action: string, ref: ClientRef, { id, projectId }: Deployment) {
  await change.audit({
    action,
    kind: 'Deployment',
    name: ref.deployment,
    project: ref.project,
    after: { client: ref.name },
  });
  change.announce({ kind: 'DEPLOYMENT', projectId, id });
}

export async function createClient(
  change: UserChange,
  request: ClientRef & { expiresInDays?: Maybe<number> },
): Promise<{ client: EndpointClient; secret: string }> {
  const { db, actor } = change;
  const { deployment } = await openDeployment(change, request.project, request.deployment);
  const { name, expiresInDays } = validate(requestSchema, request);
  if (await db.endpointClient.count({ where: { deploymentId: deployment.id, name } }))
    throw alreadyExists('client', name);
  const secret = newCredential('swc_');
  const client = await db.endpointClient.create({
    data: {
      id: newId('cli'),
      deploymentId: deployment.id,
      name,
      hash: hashOf(secret),
      hint: secret.slice(-4),
      createdBy: actor.username,
      expiresAt: expiresInDays ? new Date(Date.now() + expiresInDays * 86_400_000) : null,
    },
  });
  await noteChange(change, 'add client', request, deployment);
  return { client, secret };
}

export async function deleteClient(change: UserChange, request: ClientRef): Promise<void> {
  const { db } = change;
  const { deployment } = await openDeployment(change, request.project, request.deployment);
  const { count } = await db.endpointClient.deleteMany({ where: { deploymentId: deployment.id, name: request.name } });
  if (count === 0) throw notFound('client', request.name, { options: namesOf(await listClients(db, deployment)) });
  await noteChange(change, 'revoke client', request, deployment);
}
