import type { Queries } from '@slipway/db';
import { type JobSpec, jobSpecSchema, nameSchema, SlipwayError, validate } from '@slipway/specs';
import { openProject, type ProjectWithGroup } from '../access/open.ts';
import { type Applied, sameJson } from '../apply/applied.ts';
import { originOf } from '../artifacts/artifact.ts';
import { resolveUri } from '../artifacts/resolve.ts';
import { keptSourceOf, type Source, sourceTreeOf } from '../artifacts/source.ts';
import { takeTurn, type UserChange } from '../change.ts';
import { refuseIfUsed } from '../errors.ts';
import { newId } from '../ids.ts';
import type { Maybe } from '../paging.ts';
import { createWorkload, type NewMount } from '../workloads/create.ts';
import { requestStop } from '../workloads/lifecycle.ts';
import { isLive, specOf } from '../workloads/workload.ts';
import { argvOf, defaultJobName, timeoutOf } from './command.ts';
import { findJobs, type JobRecord, jobManifest, jobSpecOf, openJob } from './queries.ts';

interface NewJob {
  name: string;
  spec: JobSpec;
  mounts: NewMount[];
  rerunOfId?: string;
  redoesId?: bigint | undefined;
  /** Its logical time, if that is not now. */
  time?: string | null | undefined;
}

export async function mountsOf(db: Queries, projectId: string, spec: JobSpec, source: Source): Promise<NewMount[]> {
  const treeId = await sourceTreeOf(db, projectId, source);
  const mounts: NewMount[] = treeId ? [{ role: 'SOURCE', path: '', treeId, isFolder: true }] : [];
  for (const [name, uri] of Object.entries(spec.inputs)) {
    const input = await resolveUri(db, projectId, uri, `inputs.${name}`);
    mounts.push({
      role: 'INPUT',
      path: name,
      treeId: input.tree.id,
      isFolder: input.isFolder,
      originId: originOf(input),
    });
  }
  return mounts;
}

async function storedMounts(db: Queries, workloadId: string): Promise<NewMount[]> {
  return db.mount.findMany({ where: { workloadId }, omit: { workloadId: true } });
}

export async function createJob(
  change: UserChange,
  project: ProjectWithGroup,
  { name, spec, mounts, rerunOfId, redoesId, time }: NewJob,
): Promise<JobRecord> {
  const id = newId('job');
  const { env, image, instanceType } = spec;
  const workload = await createWorkload(change, project, {
    id,
    kind: 'JOB',
    type: 'TASK',
    ownerId: id,
    name,
    replicas: 1,
    mounts,
    image,
    priority: spec.priority,
    volumes: spec.volumes ?? 'all',
    spec: {
      command: argvOf(spec.run),
      env,
      serverEnv: {},
      time,
      instanceType,
      timeoutSeconds: timeoutOf(spec.timeout, project.group),
      retries: spec.retries,
      readiness: null,
    },
  });
  const job = {
    ...workload,
    job: await change.db.job.create({ data: { id, spec, rerunOfId, redoesId } }),
  };
  await change.audit({
    action: 'submit',
    kind: 'Job',
    name: id,
    project: project.name,
    after: jobManifest(job, project.name),
  });
  return job;
}

export async function submitJob(
  change: UserChange,
  projectName: string,
  input: unknown,
  source: Source = {},
): Promise<JobRecord> {
  const project = await openProject(change, projectName, 'write');
  const { name, ...spec } = validate(jobSpecSchema.extend({ name: nameSchema.optional() }), input);
  const mounts = await mountsOf(change.db, project.id, spec, source);
  return createJob(change, project, { name: name ?? defaultJobName(spec.run), spec, mounts });
}

/** Submits a job unless the newest one of that name had the same spec, source and inputs. */
export async function applyJob(
  change: UserChange,
  projectName: string,
  name: string,
  spec: JobSpec,
  sourceTreeId: Maybe<string>,
): Promise<Applied> {
  const { db } = change;
  const project = await openProject(change, projectName, 'write');
  await takeTurn(db, 'job', project.id, name);
  const mounts = await mountsOf(db, project.id, spec, {
    sourceTreeId: await keptSourceOf(db, project.id, spec.source, sourceTreeId),
  });
  const [newest] = await findJobs(db, {
    where: { projectId: project.id, name },
    orderBy: { createdAt: 'desc' },
    take: 1,
  });
  const before = newest ? jobManifest(newest, projectName) : null;
  if (newest && before && sameJson(jobSpecOf(newest), spec)) {
    const treesOf = (all: NewMount[]): string[] =>
      all.map(({ role, path, treeId }) => `${role}/${path}/${treeId}`).sort();
    if (sameJson(treesOf(await storedMounts(db, newest.id)), treesOf(mounts)))
      return { id: newest.id, action: 'UNCHANGED', before, after: before };
  }
  const job = await createJob(change, project, { name, spec, mounts });
  return { id: job.id, action: 'CREATED', before, after: jobManifest(job, projectName) };
}

async function projectOf(db: Queries, job: JobRecord): Promise<ProjectWithGroup> {
  return db.project.findUniqueOrThrow({ where: { id: job.projectId }, include: { group: true } });
}

/** A new job, the caller's, with the very bytes that the first one had as source and inputs, and its slot if it had one. */
export async function rerunJob(change: UserChange, id: string): Promise<JobRecord> {
  const job = await openJob(change, id, 'write');
  const mounts = await storedMounts(change.db, id);
  const firing = await change.db.firing.findUnique({ where: { jobId: id }, select: { id: true } });
  return createJob(change, await projectOf(change.db, job), {
    name: job.name,
    spec: jobSpecOf(job),
    mounts,
    rerunOfId: id,
    redoesId: job.job.redoesId ?? firing?.id,
    time: specOf(job).time,
  });
}

export async function cancelJob(change: UserChange, id: string): Promise<JobRecord> {
  const job = await openJob(change, id, 'write');
  const workload = await requestStop(change, job, `Cancelled by ${change.actor.username}.`);
  if (workload.version !== job.version) {
    await change.audit({
      action: 'cancel',
      kind: 'Job',
      name: id,
      project: (await projectOf(change.db, job)).name,
      before: { state: job.state },
      after: { state: workload.state },
    });
  }
  return { ...workload, job: job.job };
}

export async function deleteJob(change: UserChange, id: string): Promise<void> {
  const { db } = change;
  const job = await openJob(change, id, 'write');
  if (isLive(job)) throw new SlipwayError('CONFLICT', `The job ${id} has not finished. Cancel it first.`);
  const versions = await db.modelVersion.findMany({ where: { madeById: id }, include: { model: true } });
  refuseIfUsed(
    'job',
    id,
    versions.map(({ model, version }) => `models:/${model.name}/${version}`),
  );
  const { name: project } = await projectOf(db, job);
  await db.workload.delete({ where: { id } });
  await change.audit({ action: 'delete', kind: 'Job', name: id, project, before: jobManifest(job, project) });
  change.announce({ kind: 'JOB', projectId: job.projectId, id });
  change.ring('storage', job.projectId);
}
