import type { Queries } from '@slipway/db';
import { type RunnerPlan, SlipwayError, type VolumeSource, variableOfVolume } from '@slipway/specs';
import type { AttachedVolume, WorkloadSpec } from '../workloads/workload.ts';

/** How long a workload waits for the first fetch of a volume that it did not ask for. */
const UNASKED_PATIENCE_MS = 30_000;

type VolumePlan = Pick<RunnerPlan, 'volumes' | 'sharedVolume' | 'notes'> & { variables: Record<string, string> };

/** The newest commit that was fetched. Null for a volume that the workload can do without and that has none. */
async function gitSource(
  db: Queries,
  { id, name, required }: AttachedVolume,
  notes: string[],
  waitedMs: number,
): Promise<VolumeSource | null> {
  const { commit, error } = (await db.gitSync.findUnique({ where: { volumeId: id } })) ?? { error: 'It was deleted.' };
  if (commit) {
    notes.push(`The volume "${name}" is at commit ${commit}.${error ? ` Its last sync failed: ${error}` : ''}`);
    const rows = await db.gitFile.findMany({ where: { volumeId: id, commit }, omit: { volumeId: true, commit: true } });
    return { type: 'git', files: rows.map((row) => ({ ...row, size: Number(row.size) })) };
  }
  // The runner asks again for as long as the answer is this.
  if (!error && (required || waitedMs < UNASKED_PATIENCE_MS))
    throw new SlipwayError('UNAVAILABLE', `The volume "${name}" is being fetched for the first time.`);
  if (required) throw new SlipwayError('CONFLICT', `The volume "${name}" could not be fetched: ${error}`);
  notes.push(`The volume "${name}" is left out, since it could not be fetched: ${error ?? 'It is not there yet.'}`);
  return null;
}

/** What a runner is told of its workload's volumes. */
export async function planVolumes(
  db: Queries,
  { volumes = [], sharedVolume }: WorkloadSpec,
  admittedAt: Date,
): Promise<VolumePlan> {
  const shared = sharedVolume?.source.type === 'persistent' ? sharedVolume.source.id : null;
  const plan: VolumePlan = { volumes: [], sharedVolume: shared, notes: [], variables: {} };
  for (const volume of volumes) {
    const { id, name, spec, required } = volume;
    let source: VolumeSource | null = null;
    if (spec.type === 'persistent') source = { type: 'persistent', id };
    else if (spec.type === 'nfs') source = { type: 'nfs', server: spec.server, path: spec.path };
    else if (spec.type === 'hostPath') source = { type: 'hostPath', path: spec.path };
    else if (spec.type === 'git') source = await gitSource(db, volume, plan.notes, Date.now() - admittedAt.getTime());
    else for (const [key, value] of Object.entries(spec.env)) plan.variables[variableOfVolume(name, key)] = value;
    if (source) plan.volumes.push({ name, source, required });
  }
  return plan;
}
