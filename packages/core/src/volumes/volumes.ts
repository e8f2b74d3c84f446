import { badInput, type VolumeOf, type VolumeSpec, variableOfVolume } from '@slipway/specs';
import { requireAdmin } from '../access/policy.ts';
import { type Applied, sameJson } from '../apply/applied.ts';
import { applyEntry, deleteEntry } from '../catalog/changes.ts';
import { entriesFor, pickEntry } from '../catalog/entries.ts';
import type { UserChange } from '../change.ts';
import { findLogin } from '../secrets/logins.ts';

export const gitSourceOf = ({ url, ref = 'HEAD' }: VolumeOf<'git'>): string => `${url} ${ref}`;

function checkVariables(name: string, { env }: VolumeOf<'env'>): void {
  for (const [variable, [key, twin]] of Map.groupBy(Object.keys(env), (each) => variableOfVolume(name, each))) {
    if (variable.startsWith('SLIPWAY_'))
      throw badInput(`env.${key}`, `would be ${variable}, and such names are reserved.`);
    if (twin) throw badInput(`env.${twin}`, `would be ${variable}, like ${key}. Keep one.`);
  }
}

/** A claim is made once. Changing these would silently have no effect, or swap the files under those who use them. */
function checkFixedFields(before: VolumeSpec, after: VolumeSpec): void {
  const fixed = (spec: VolumeSpec): unknown => (spec.type === 'persistent' ? [spec.storageClass, spec.accessMode] : []);
  if (before.type !== after.type) throw badInput('type', `is ${before.type} and cannot change. Make another volume.`);
  if (!sameJson(fixed(before), fixed(after)))
    throw badInput('storageClass', 'cannot change, nor can accessMode. Make another volume.');
}

/** Asks for a sync now. Files from another repository or ref are not handed out meanwhile. */
async function scheduleSync({ db, announce }: UserChange, volumeId: string, spec: VolumeOf<'git'>): Promise<void> {
  const source = gitSourceOf(spec);
  await db.gitSync.updateMany({
    where: { volumeId, source: { not: source } },
    data: { source, commit: null, syncedAt: null },
  });
  const due = { dueAt: new Date(), error: null };
  await db.gitSync.upsert({ where: { volumeId }, create: { volumeId, source, ...due }, update: due });
  announce({ kind: 'SYNC' });
}

export async function applyVolume(change: UserChange, name: string, spec: VolumeSpec): Promise<Applied> {
  const applied = await applyEntry(change, 'Volume', name, spec, async (before) => {
    if (before) checkFixedFields(before, spec);
    if (spec.type === 'env') checkVariables(name, spec);
    if (spec.type === 'git' && spec.secret) await findLogin(change.db, 'git', spec.secret, 'secret');
  });
  if (spec.type === 'git' && applied.action !== 'UNCHANGED') await scheduleSync(change, applied.id, spec);
  return applied;
}

export async function requestSync(change: UserChange, name: string): Promise<void> {
  requireAdmin(change.actor, 'sync volumes');
  const { id, spec } = pickEntry('Volume', await entriesFor(change.db, 'Volume', 'all'), name);
  if (spec.type !== 'git') throw badInput('name', `is a volume of type ${spec.type}. Only git volumes are synced.`);
  await scheduleSync(change, id, spec);
  await change.audit({ action: 'sync', kind: 'Volume', name });
}

/** The files stay where they are, for an administrator to remove. A new volume of the same name starts empty. */
export function deleteVolume(change: UserChange, name: string): Promise<void> {
  return deleteEntry(change, 'Volume', name, { workloads: { volumes: { has: name } } });
}
