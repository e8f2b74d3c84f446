import type { Project, Secret } from '@slipway/db';
import { nameSchema, type SecretSpec, secretSpecSchema, validate } from '@slipway/specs';
import type { Caller } from '../access/actor.ts';
import { openProject } from '../access/open.ts';
import { type Applied, type ManifestDocument, sameJson, toManifest } from '../apply/applied.ts';
import { auditApplied } from '../apply/audit-applied.ts';
import type { UserChange } from '../change.ts';
import { notFound, refuseIfUsed } from '../errors.ts';
import { newId } from '../ids.ts';
import { type ListRequest, matching, orderOf, type Page, paginateTable } from '../paging.ts';
import { recheckDefinitions } from '../pipelines/recheck.ts';
import { findDependants } from '../workloads/in-use.ts';
import { describeWorkload } from '../workloads/workload.ts';
import { maskedData, openSecret, sealSecret } from './cipher.ts';

function maskedManifest(secret: Secret, project: string): ManifestDocument {
  return toManifest('Secret', secret.name, { type: secret.type, data: maskedData(secret) }, project);
}

export async function applySecret(
  change: UserChange,
  projectName: string,
  name: string,
  { type, data }: SecretSpec,
): Promise<Applied> {
  const { db, keys } = change;
  const { id: projectId } = await openProject(change, projectName, 'write');
  const existing = await db.secret.findUnique({ where: { projectId_name: { projectId, name } } });
  const before = existing && maskedManifest(existing, projectName);
  // One that cannot be opened differs, so setting it again recovers a secret whose key was lost.
  if (existing?.type === type && before && sameJson(openSecret(keys, existing)?.data ?? null, data))
    return { id: existing.id, action: 'UNCHANGED', before, after: before };

  const id = existing?.id ?? newId('sec');
  const content = { type, ...sealSecret(keys, id, data) };
  const secret = existing
    ? await db.secret.update({ where: { id }, data: { ...content, version: { increment: 1 } } })
    : await db.secret.create({ data: { id, projectId, name, ...content } });
  change.announce({ kind: 'SECRET', projectId, id });
  await recheckDefinitions(change, { projectId });
  return auditApplied(change, {
    id,
    action: existing ? 'UPDATED' : 'CREATED',
    before,
    after: maskedManifest(secret, projectName),
  });
}

export async function setSecret(change: UserChange, project: string, input: unknown): Promise<Secret> {
  const { name, ...spec } = validate(secretSpecSchema.safeExtend({ name: nameSchema }), input);
  const { id } = await applySecret(change, project, name, spec);
  return change.db.secret.findUniqueOrThrow({ where: { id } });
}

export async function deleteSecret(change: UserChange, projectName: string, name: string): Promise<void> {
  const { db } = change;
  const { id: projectId } = await openProject(change, projectName, 'write');
  const secret = await db.secret.findUnique({ where: { projectId_name: { projectId, name } } });
  if (!secret) throw notFound('secret', name, { field: 'name' });
  const users = await findDependants(db, { projectId, secrets: { has: name } });
  refuseIfUsed('secret', name, users.map(describeWorkload));
  await db.secret.delete({ where: { id: secret.id } });
  await change.audit({
    action: 'delete',
    kind: 'Secret',
    name,
    project: projectName,
    before: maskedManifest(secret, projectName),
  });
  change.announce({ kind: 'SECRET', projectId, id: secret.id });
  await recheckDefinitions(change, { projectId });
}

export function listSecrets({ db }: Caller, project: Project, request: ListRequest): Promise<Page<Secret>> {
  return paginateTable(
    request,
    db.secret,
    { projectId: project.id, ...matching(request.search, 'name') },
    orderOf(request),
  );
}
