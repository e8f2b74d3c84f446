/** A run's reconciler. It reads only the steps that are due, so a pass costs the same in a graph of any size. */

import { isBadData, type Step } from '@slipway/db';
import { formatSeconds, SlipwayError, toSeconds } from '@slipway/specs';
import type { Change } from '../change.ts';
import { TIMER_HORIZON_MS } from '../queue/doorbell.ts';
import { runEnded } from '../triggers/endings.ts';
import { finishStep } from './finish.ts';
import { haltRun } from './halt.ts';
import { lockRun, type Means, RunPass, type Turn } from './pass.ts';
import { AT_ONCE, after, OPEN_STATES, planOf, stepKey, termsOf, WHOLE } from './run.ts';
import { moveStep } from './steps.ts';
import { wakeSteps } from './wake.ts';

/** Bounds how long a pass holds the run's lock, and how long the first of its steps waits for the commit. */
const STEPS_PER_PASS = 50;
const PASS_MS = 2000;

async function turnOf({ db }: RunPass, step: Step): Promise<Turn> {
  const whole =
    step.index === WHOLE
      ? step
      : await db.step.findUniqueOrThrow({ where: stepKey(step.runId, step.name), select: { plan: true } });
  return { step, plan: planOf(whole) };
}

/** What a user got wrong fails the one step, and undoes whatever that had half done. */
async function look(pass: RunPass, step: Step): Promise<void> {
  const turn = await turnOf(pass, step);
  await pass.db.$executeRaw`SAVEPOINT step`;
  try {
    await moveStep(pass, turn);
  } catch (error) {
    const isUsers = error instanceof SlipwayError && error.code !== 'UNAVAILABLE';
    if (!isUsers && !isBadData(error)) throw error;
    await pass.undoStep();
    const message = isUsers ? error.message : 'One of its values cannot be stored. Look for a NUL or broken Unicode.';
    await finishStep(pass, turn, { state: 'FAILED', reason: 'INVALID', message });
  }
  // Each holds a lock until then, and only a rehearsal has more than a few.
  if (pass.means.isRehearsal) await pass.db.$executeRaw`RELEASE SAVEPOINT step`;
}

async function enforceDeadline(pass: RunPass): Promise<void> {
  const { deadline, isExiting, createdAt } = pass.run;
  if (!deadline || deadline > new Date()) return;
  const seconds = isExiting
    ? toSeconds(termsOf(pass.run).exitTimeout)
    : (deadline.getTime() - createdAt.getTime()) / 1000;
  const message = `The ${isExiting ? 'exit handlers' : 'run'} took longer than the ${formatSeconds(seconds)} allowed.`;
  await haltRun(pass, { state: 'FAILED', reason: 'TIMEOUT', message });
}

/** Once its steps have ended, starts the exit handlers, and after those ends the run. True if steps have become due. */
async function conclude(pass: RunPass): Promise<boolean> {
  const { db } = pass;
  const { id: runId, isExiting: isHandler, callerId } = pass.run;
  if (await db.step.findFirst({ where: { runId, isHandler, state: { in: OPEN_STATES } }, select: { id: true } }))
    return false;
  const failed =
    !pass.run.verdict &&
    (await db.step.findFirst({
      where: { runId, isHandler, state: 'FAILED', index: WHOLE },
      orderBy: { finishedAt: 'asc' },
    }));
  if (failed)
    await pass.updateRun({
      verdict: 'FAILED',
      reason: 'STEP_FAILED',
      message: `The step "${failed.name}" failed. ${failed.message}`,
    });

  const handlers = { runId, isHandler: true, state: 'PENDING', waitsFor: 0 } as const;
  if (!isHandler && (await db.step.updateMany({ where: handlers, data: { dueAt: AT_ONCE } })).count > 0) {
    await pass.updateRun({
      state: 'RUNNING',
      isExiting: true,
      deadline: after(new Date(), toSeconds(termsOf(pass.run).exitTimeout)),
    });
    return true;
  }
  await pass.updateRun({ state: pass.run.verdict ?? 'SUCCEEDED', deadline: null, finishedAt: new Date() });
  pass.change.announce({ kind: 'RUN_ENDED', id: runId });
  if (callerId) await wakeSteps(pass.change, { id: callerId });
  else await runEnded(pass.change, pass.run);
  return false;
}

export async function advanceRun(change: Change, id: string, means: Means): Promise<void> {
  const run = await lockRun(change.db, id);
  if (!run || run.finishedAt) return;
  const pass = new RunPass(change, run, means);
  await enforceDeadline(pass);
  const started = performance.now();
  const hasTime = (): boolean => means.isRehearsal || performance.now() - started < PASS_MS;
  for (let looks = 0; looks < STEPS_PER_PASS || means.isRehearsal; ) {
    // Locked, so that a wake-up which commits meanwhile is not overwritten.
    const soonest = await change.db.$queryRaw<Step[]>`
      SELECT * FROM "Step" WHERE "runId" = ${id} AND "dueAt" IS NOT NULL ORDER BY "dueAt" LIMIT ${STEPS_PER_PASS} FOR NO KEY UPDATE`;
    const now = new Date();
    const due = soonest
      .filter(({ dueAt }) => dueAt && dueAt <= now)
      .sort((a, b) => a.position - b.position || a.index - b.index);
    for (const step of due) {
      await look(pass, step);
      if (!hasTime()) return change.ring('run', id);
    }
    looks += due.length;
    if (due.length > 0 || (await conclude(pass))) continue;
    const next = Math.min(soonest[0]?.dueAt?.getTime() ?? Infinity, pass.run.deadline?.getTime() ?? Infinity);
    if (next - now.getTime() < TIMER_HORIZON_MS) change.ring('run', id, new Date(next));
    return;
  }
  change.ring('run', id);
}
