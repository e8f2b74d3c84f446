import type { Readable } from 'node:stream';
import type { Mount, MountRole } from '@slipway/db';
import {
  outputReportSchema,
  type RunnerPlan,
  SlipwayError,
  type StagedFile,
  type StoredBlob,
  validate,
} from '@slipway/specs';
import { storeBlob } from '../artifacts/blobs.ts';
import { checkFiles, filesOfTree, internTree } from '../artifacts/trees.ts';
import { readValues } from '../artifacts/values.ts';
import { transact } from '../change.ts';
import type { Core } from '../core.ts';
import { notFound } from '../errors.ts';
import { resolveEnv } from '../secrets/env.ts';
import { planVolumes } from '../volumes/plan.ts';
import type { Runner } from './attempt-token.ts';
import { notifyOwner, transition } from './lifecycle.ts';
import { specOf } from './workload.ts';

function placed({ path, isFolder }: Mount, file: StagedFile): StagedFile {
  if (!isFolder) return { ...file, path };
  return { ...file, path: path ? `${path}/${file.path}` : file.path };
}

export async function planFor({ db, keys }: Core, { workload, admittedAt }: Runner): Promise<RunnerPlan> {
  const {
    command,
    env,
    serverEnv,
    environment,
    timeoutSeconds,
    readiness,
    time = workload.createdAt.toISOString(),
  } = specOf(workload);
  const project = await db.project.findUniqueOrThrow({ where: { id: workload.projectId }, include: { group: true } });
  const { values, masked } = await resolveEnv(db, keys, project, env);
  const { variables, ...volumes } = await planVolumes(db, specOf(workload), admittedAt);
  const mounts = await db.mount.findMany({ where: { workloadId: workload.id } });
  async function staged(role: MountRole): Promise<StagedFile[]> {
    const ofRole = mounts.filter((mount) => mount.role === role);
    return (
      await Promise.all(
        ofRole.map(async (mount) => (await filesOfTree(db, mount.treeId)).map((file) => placed(mount, file))),
      )
    ).flat();
  }
  const isTask = workload.type === 'TASK';
  return {
    type: isTask ? 'task' : 'service',
    command,
    env: {
      ...variables,
      ...values,
      SLIPWAY_PROJECT: project.name,
      SLIPWAY_WORKLOAD: workload.id,
      ...(isTask && time && { SLIPWAY_TIME: time }),
    },
    serverEnv,
    masked,
    environment,
    source: await staged('SOURCE'),
    inputs: await staged('INPUT'),
    model: await staged('MODEL'),
    ...volumes,
    gpus: workload.gpus,
    timeoutSeconds,
    readiness,
  };
}

/** A runner reads only the files of its own plan. */
export async function readMountedBlob(
  { db, blobs }: Core,
  { workloadId, workload }: Runner,
  digest: string,
): Promise<{ size: number; bytes: Readable }> {
  const volumeId = { in: specOf(workload).volumes?.map(({ id }) => id) ?? [] };
  const file =
    (await db.treeFile.findFirst({ where: { digest, tree: { mounts: { some: { workloadId } } } } })) ??
    (await db.gitFile.findFirst({ where: { digest, volumeId } }));
  if (!file) throw notFound('file of this workload with the digest', digest);
  return { size: Number(file.size), bytes: await blobs.read(digest) };
}

/** A task is RUNNING from here on. A service still has to answer its readiness probe. */
export function recordStart(core: Core, runner: Runner): Promise<void> {
  return transact(core, async (change) => {
    const workload = await change.db.workload.findUniqueOrThrow({ where: { id: runner.workloadId } });
    const open = { id: runner.id, startedAt: null, finishedAt: null };
    if (!(await change.db.attempt.findFirst({ where: open }))) return;
    const startedAt = new Date();
    const runs = workload.type === 'TASK' && workload.state === 'STARTING';
    await transition(change, workload, { startedAt, ...(runs && { state: 'RUNNING', reason: null, message: null }) });
    await change.db.attempt.update({ where: { id: runner.id }, data: { startedAt } });
  });
}

function requireTask({ workload }: Runner): void {
  if (workload.type !== 'TASK') throw new SlipwayError('FORBIDDEN', 'Only tasks have outputs.');
}

/** Not held to the storage quota: a job that was let in must not lose its result. */
export function storeOutputBlob(core: Core, runner: Runner, bytes: AsyncIterable<Uint8Array>): Promise<StoredBlob> {
  requireTask(runner);
  return storeBlob(core, runner.workload.projectId, bytes);
}

/** Replaces outputs by name, so a later attempt that fails early does not erase what an earlier one saved. */
export async function recordOutputs(core: Core, runner: Runner, report: unknown): Promise<void> {
  requireTask(runner);
  const { workload } = runner;
  const refs = validate(outputReportSchema, report).files;
  const files = await checkFiles(core.db, workload.projectId, refs);
  const values = workload.kind === 'STEP' ? await readValues(core, files) : undefined;
  return transact(core, async (change) => {
    const { db } = change;
    for (const [name, parts] of Map.groupBy(files, ({ path }) => path.split('/', 1).join())) {
      const isFolder = parts[0]?.path !== name;
      const content = isFolder ? parts.map((file) => ({ ...file, path: file.path.slice(name.length + 1) })) : parts;
      const tree = await internTree(db, workload.projectId, content);
      const key = { workloadId: workload.id, name };
      const output = { treeId: tree.id, isFolder, attempt: runner.number, json: values?.get(name) ?? null };
      await db.output.upsert({ where: { workloadId_name: key }, create: { ...key, ...output }, update: output });
    }
    notifyOwner(change, workload);
  });
}
