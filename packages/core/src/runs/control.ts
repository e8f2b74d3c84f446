/** What people do to a run once it has started. */
import type { Queries } from '@slipway/db';
import { SlipwayError, textSchema, validate } from '@slipway/specs';
import { openProject } from '../access/open.ts';
import type { UserChange } from '../change.ts';
import { refuseIfUsed } from '../errors.ts';
import type { Maybe } from '../paging.ts';
import { finishStep } from './finish.ts';
import { haltRun } from './halt.ts';
import { lockRun, RunPass } from './pass.ts';
import { openRun, openStep } from './queries.ts';
import { labelOf, planOf, type RunHead, stepKey } from './run.ts';

async function passOver(change: UserChange, id: string): Promise<RunPass> {
  const run = await lockRun(change.db, id);
  if (!run) throw new SlipwayError('NOT_FOUND', 'The run was deleted just now.');
  return new RunPass(change, run, { keys: change.keys, findLost: async () => [] });
}

/** Its exit handlers still run. Cancelling it again while they do ends those too. */
export async function cancelRun(change: UserChange, id: string): Promise<RunHead> {
  const { project } = await openRun(change, id, 'write');
  const pass = await passOver(change, id);
  if (pass.run.state !== 'RUNNING') return pass.run;
  await haltRun(pass, { state: 'CANCELLED', reason: 'CANCELLED', message: `Cancelled by ${change.actor.username}.` });
  await change.audit({
    action: 'cancel',
    kind: 'Run',
    name: id,
    project: project.name,
    before: { state: 'RUNNING' },
    after: { state: 'STOPPING' },
  });
  return pass.run;
}

export async function decideStep(
  change: UserChange,
  id: string,
  approve: boolean,
  comment: Maybe<string>,
): Promise<void> {
  const { db, actor } = change;
  const {
    runId,
    name,
    run: { project },
  } = await openStep(change, id, 'write');
  const pass = await passOver(change, runId);
  const step = await db.step.findUniqueOrThrow({ where: { id } });
  if (step.reason !== 'APPROVAL' || pass.run.state !== 'RUNNING')
    throw new SlipwayError('CONFLICT', `The step "${labelOf(step)}" is not waiting for a decision.`);
  const plan = planOf(await db.step.findUniqueOrThrow({ where: stepKey(runId, name) }));
  if (plan.spec.approval?.by === 'admin') await openProject(change, project.name, 'manage');
  const words = validate(textSchema(4000), comment ?? '', 'comment').trim();
  const message = `${approve ? 'Approved' : 'Rejected'} by ${actor.username}${words ? `: ${words}` : '.'}`;
  await finishStep(
    pass,
    { step, plan },
    approve ? { state: 'SUCCEEDED', message } : { state: 'FAILED', reason: 'REJECTED', message },
  );
  await change.audit({
    action: approve ? 'approve' : 'reject',
    kind: 'Run',
    name: runId,
    project: project.name,
    after: { step: labelOf(step), comment: words },
  });
  change.ring('run', runId);
}

async function withCalledRuns(db: Queries, ids: string[]): Promise<string[]> {
  const called = await db.run.findMany({ where: { caller: { runId: { in: ids } } }, select: { id: true } });
  return called.length === 0
    ? ids
    : [
        ...ids,
        ...(await withCalledRuns(
          db,
          called.map(({ id }) => id),
        )),
      ];
}

/** Runs that reused its results keep them. The cache loses them. */
export async function deleteRun(change: UserChange, id: string): Promise<void> {
  const { db } = change;
  const { project, name, state, finishedAt, callerId } = await openRun(change, id, 'write');
  if (!finishedAt) throw new SlipwayError('CONFLICT', `The run ${id} has not ended. Cancel it first.`);
  if (callerId)
    refuseIfUsed('run', id, [`run ${(await db.step.findUniqueOrThrow({ where: { id: callerId } })).runId}`]);
  const ids = { in: await withCalledRuns(db, [id]) };
  const resumes = await db.run.findMany({ where: { parentId: ids, finishedAt: null }, select: { id: true } });
  refuseIfUsed(
    'run',
    id,
    resumes.map((resume) => `run ${resume.id}`),
  );
  const fanOuts = await db.step.findMany({ where: { runId: ids, itemCount: { not: null } }, select: { id: true } });
  const OR = [{ madeBy: { ownerId: ids } }, { originId: { in: fanOuts.map((step) => step.id) } }];
  const versions = await db.modelVersion.findMany({ where: { OR }, include: { model: true } });
  refuseIfUsed(
    'run',
    id,
    versions.map(({ model, version }) => `models:/${model.name}/${version}`),
  );
  await db.workload.deleteMany({ where: { ownerId: ids } });
  await db.run.deleteMany({ where: { id: ids } });
  await change.audit({
    action: 'delete',
    kind: 'Run',
    name: id,
    project: project.name,
    before: { pipeline: name, state },
  });
  change.announce({ kind: 'RUN', projectId: project.id, id });
  change.ring('storage', project.id);
}
