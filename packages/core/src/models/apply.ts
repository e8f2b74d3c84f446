import type { ModelVersion } from '@slipway/db';
import { badInput, type ModelSpec } from '@slipway/specs';
import { openProject } from '../access/open.ts';
import { type Applied, compare, sameJson } from '../apply/applied.ts';
import { auditApplied } from '../apply/audit-applied.ts';
import { resolveUri } from '../artifacts/resolve.ts';
import type { UserChange } from '../change.ts';
import { describeRequest, moveAliases } from './aliases.ts';
import { setProtectedAliases } from './approvals.ts';
import { claimModel } from './lock.ts';
import { modelManifest, newestVersion } from './queries.ts';
import { addVersion } from './versions.ts';

export async function applyModel(change: UserChange, project: string, name: string, spec: ModelSpec): Promise<Applied> {
  const { db } = change;
  const claimed = await claimModel(change, await openProject(change, project, 'write'), name);
  const { id, projectId, lastVersion, updatedAt } = claimed.model;
  const before = claimed.isNew ? null : await modelManifest(db, claimed.model, project);

  const held = spec.protectedAliases ? await setProtectedAliases(change, claimed, spec.protectedAliases) : claimed;
  const model = await db.model.update({
    where: { id },
    data: { description: spec.description || null, tags: spec.tags },
  });
  let version = await newestVersion(db, id);
  if (spec.uri) {
    const artifact = await resolveUri(db, projectId, spec.uri, 'uri');
    if (version?.treeId !== artifact.tree.id)
      version = await addVersion(change, model, artifact, { ...spec.version, sourceUri: spec.uri });
  }
  if (!version && spec.aliases.length > 0) throw badInput('aliases', 'need a version to point at. Give a uri.');
  if (!version && spec.version) throw badInput('version', 'needs a version to describe. Give a uri.');
  if (version && !sameJson({ ...notesOf(version), ...spec.version }, notesOf(version)))
    await db.modelVersion.update({ where: { id: version.id }, data: { ...spec.version, updatedAt: new Date() } });
  // Without a uri, the newest version is whatever anyone registered last, which is no admin's choice.
  const mover = { ...held, mayApprove: held.mayApprove && spec.uri !== undefined };
  const requests = version ? await moveAliases(change, mover, spec.aliases, version.version) : [];

  const applied = compare(id, before, await modelManifest(db, model, project));
  // The same URI may now hold other files, which the manifest does not show.
  if (applied.action === 'UNCHANGED' && version && version.version > lastVersion) applied.action = 'UPDATED';
  if (applied.action === 'UNCHANGED') await db.model.update({ where: { id }, data: { updatedAt } });
  const notice = requests.map((request) => describeRequest(name, request)).join('\n') || undefined;
  return auditApplied(change, { ...applied, notice });
}

const notesOf = ({ description, card, tags, metrics }: ModelVersion): object => ({
  description: description ?? '',
  card: card ?? '',
  tags,
  metrics,
});
