import type { Readable } from 'node:stream';
import type { MountRole } from '@slipway/db';
import {
  outputReportSchema,
  type RunnerPlan,
  SlipwayError,
  type StagedFile,
  type StoredBlob,
  validate,
} from '@slipway/specs';
import { storeBlob, storeUpload } from '../artifacts/blobs.ts';
import { checkFiles, internTree } from '../artifacts/trees.ts';
import { readSmallFiles, readValues } from '../artifacts/values.ts';
import { transact } from '../change.ts';
import type { Core } from '../core.ts';
import { notFound } from '../errors.ts';
import { trackingToken } from '../experiments/task-token.ts';
import { resolveEnv } from '../secrets/env.ts';
import { planVolumes } from '../volumes/plan.ts';
import type { Runner } from './attempt-token.ts';
import { notifyOwner, transition } from './lifecycle.ts';
import { specOf } from './workload.ts';

/** The links that the client prints would have the gateway's inner address. */
const QUIET_MLFLOW = { MLFLOW_DISABLE_TELEMETRY: 'true', MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT: 'true' };

export async function planFor(core: Core, { id, workload, admittedAt }: Runner): Promise<RunnerPlan> {
  const { db, keys } = core;
  const project = await db.project.findUniqueOrThrow({ where: { id: workload.projectId }, include: { group: true } });
  const {
    command,
    env,
    serverEnv,
    environment,
    timeoutSeconds,
    readiness,
    chain = [],
    time = workload.createdAt.toISOString(),
  } = specOf(workload);
  const { values, masked } = await resolveEnv(db, keys, project, env);
  const { variables, ...volumes } = await planVolumes(db, specOf(workload), admittedAt);
  const files = await db.$queryRaw<(StagedFile & { role: MountRole })[]>`
    SELECT role, digest, size::float8, executable,
      CASE WHEN NOT "isFolder" THEN m.path WHEN m.path = '' THEN f.path ELSE m.path || '/' || f.path END AS path
    FROM "Mount" m JOIN "TreeFile" f USING ("treeId") WHERE "workloadId" = ${workload.id} ORDER BY path`;
  const staged = (wanted: MountRole): StagedFile[] =>
    files.flatMap(({ role, ...file }) => (role === wanted ? file : []));
  const isTask = workload.type === 'TASK';
  // Our token must not go to a server that the user has named.
  const token = isTask && !('MLFLOW_TRACKING_URI' in { ...variables, ...values }) ? trackingToken(keys, id) : null;
  return {
    type: isTask ? 'task' : 'service',
    command,
    env: {
      ...(token && { MLFLOW_TRACKING_TOKEN: token, ...QUIET_MLFLOW }),
      ...variables,
      ...values,
      SLIPWAY_PROJECT: project.name,
      SLIPWAY_WORKLOAD: workload.id,
      ...(isTask && time && { SLIPWAY_TIME: time }),
      ...(isTask && chain.length > 0 && { SLIPWAY_CHAIN: chain.join() }),
    },
    serverEnv,
    trackingPath: token ? `/mlflow/${project.name}` : undefined,
    masked: token ? [...masked, token] : masked,
    environment,
    source: staged('SOURCE'),
    inputs: staged('INPUT'),
    model: staged('MODEL'),
    environmentArchives: staged('ENVIRONMENT'),
    contents: await readSmallFiles(core, files),
    ...volumes,
    gpus: workload.gpus,
    timeoutSeconds,
    readiness,
    agent: specOf(workload).agent,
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
export async function recordStart(core: Core, runner: Runner): Promise<void> {
  if (runner.startedAt) return;
  let tries = 0;
  await transact(core, async (change) => {
    // As it was when the runner was let in, unless that turns out to be stale.
    const open = { attempts: { some: { id: runner.id, startedAt: null, finishedAt: null } } };
    const workload =
      tries++ === 0
        ? runner.workload
        : await change.db.workload.findUnique({ where: { id: runner.workloadId, ...open } });
    if (!workload) return;
    const startedAt = new Date();
    const runs = workload.type === 'TASK' && workload.state === 'STARTING';
    await transition(change, workload, { startedAt, ...(runs && { state: 'RUNNING', reason: null, message: null }) });
    await change.db.attempt.updateMany({ where: { id: runner.id }, data: { startedAt } });
  });
}

function requireTask({ workload }: Runner): void {
  if (workload.type !== 'TASK') throw new SlipwayError('FORBIDDEN', 'Only tasks have outputs.');
}

/** Not held to the storage quota: a job that was let in must not lose its result. A copy from a volume loses nothing. */
export async function storeOutputBlob(
  core: Core,
  runner: Runner,
  bytes: AsyncIterable<Uint8Array>,
): Promise<StoredBlob> {
  requireTask(runner);
  const { kind, projectId } = runner.workload;
  if (kind !== 'FETCH') return storeBlob(core, projectId, bytes, runner.id);
  const project = await core.db.project.findUniqueOrThrow({ where: { id: projectId }, include: { group: true } });
  return storeUpload(core, project, bytes, runner.id);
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
    await db.blobHold.deleteMany({ where: { projectId: workload.projectId, holder: runner.id } });
    notifyOwner(change, workload);
  });
}
