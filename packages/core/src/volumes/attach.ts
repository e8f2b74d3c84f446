/** From a group's grants to what a compute mounts. */
import type { Claim, VolumeMount } from '@slipway/compute';
import type { Group, Queries } from '@slipway/db';
import { SlipwayError, toBytes, type VolumeOf, type VolumeSpec } from '@slipway/specs';
import { entriesFor, pickEntry } from '../catalog/entries.ts';
import { groupSpecOf } from '../groups/spec.ts';
import type { AttachedVolume, WorkloadSpec } from '../workloads/workload.ts';

export async function attachVolumes(db: Queries, group: Group, names: string[] | 'all'): Promise<AttachedVolume[]> {
  if (names.length === 0) return [];
  const usable = await entriesFor(db, 'Volume', [group.name]);
  const chosen = names === 'all' ? usable : [...new Set(names)].map((name) => pickEntry('Volume', usable, name));
  return chosen.map(({ id, name, spec }) => {
    const writable = 'writableBy' in spec && (spec.writableBy?.includes(group.name) ?? false);
    return { id, name, spec, writable, required: names !== 'all' };
  });
}

/** A workload that is started again keeps the volumes it was made with, so a grant that was since cut must stop it here. */
export async function refuseIfWithdrawn(db: Queries, group: Group, attached: AttachedVolume[]): Promise<void> {
  const now = await attachVolumes(
    db,
    group,
    attached.map(({ name }) => name),
  );
  const placeOf = (spec: VolumeSpec | undefined): string =>
    spec && 'path' in spec ? `${'server' in spec ? spec.server : ''}:${spec.path}` : '';
  const cut = attached.find(({ writable }, index) => writable && !now[index]?.writable);
  const moved = attached.find(({ spec }, index) => placeOf(spec) !== placeOf(now[index]?.spec));
  if (!cut && !moved) return;
  const problem = cut ? `the group may no longer write to "${cut.name}"` : `"${moved?.name}" has moved`;
  const message = `volumes: ${problem}. Change the deployment, so that it gets a new revision.`;
  throw new SlipwayError('FORBIDDEN', message, 'volumes');
}

function claimOf(
  id: string,
  home: string,
  spec: Pick<VolumeOf<'persistent'>, 'size' | 'storageClass' | 'accessMode'>,
): Claim {
  const { size, storageClass, accessMode = 'ReadWriteMany' } = spec;
  return { type: 'persistent', id, home, bytes: toBytes(size), storageClass, accessMode };
}

export function sharedVolumeOf(group: Group): VolumeMount | null {
  const { sharedVolume } = groupSpecOf(group);
  return sharedVolume ? { name: null, writable: true, source: claimOf(group.id, group.name, sharedVolume) } : null;
}

/** The first group to start a workload with the volume: a cluster may make the disk only once a pod wants it. */
async function homeOf(db: Queries, id: string, group: string): Promise<string> {
  await db.volume.updateMany({ where: { id, home: null }, data: { home: group } });
  return (await db.volume.findUnique({ where: { id } }))?.home ?? group;
}

/** Git and env volumes are not here: the runner sees to those. */
export async function mountsFor(
  db: Queries,
  group: string,
  { volumes = [], sharedVolume }: WorkloadSpec,
): Promise<VolumeMount[]> {
  const mounts = sharedVolume ? [sharedVolume] : [];
  for (const { id, name, spec, writable } of volumes) {
    if (spec.type === 'persistent')
      mounts.push({ name, writable, source: claimOf(id, await homeOf(db, id, group), spec) });
    if (spec.type === 'nfs')
      mounts.push({ name, writable, source: { type: 'nfs', server: spec.server, path: spec.path } });
    if (spec.type === 'hostPath') mounts.push({ name, writable, source: { type: 'hostPath', path: spec.path } });
  }
  return mounts;
}
