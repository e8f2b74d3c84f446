/** Takes one step on: decides whether it is skipped, reused or executed, and follows it once it has started. */

import type { Step } from '@slipway/db';
import { badInput, formatSeconds, storable, toSeconds } from '@slipway/specs';
import { fillValue, inBraces, kindOf, parentsOf, type Scope, type StepKind, toText } from '@slipway/specs/pipelines';
import { areFilesThere, readCache } from './cache.ts';
import { expand, gather, itemsOf } from './fan-out.ts';
import { CODE, differences, type Fingerprint, fingerprintOf, INSTALLED, storedFingerprint } from './fingerprint.ts';
import { type Ending, finishStep, makerOf, reuse } from './finish.ts';
import { type Parent, whySkipped } from './gate.ts';
import { approval } from './kinds/approval.ts';
import { call } from './kinds/call.ts';
import { command } from './kinds/command.ts';
import { deploy } from './kinds/deploy.ts';
import type { StepDriver, Waiting } from './kinds/kind.ts';
import { registerModel, setAlias } from './kinds/registry.ts';
import type { RunPass, Turn } from './pass.ts';
import { after, stepKey, WHOLE } from './run.ts';
import { scopeOf } from './scope.ts';

const drivers: Record<StepKind, StepDriver> = {
  run: command,
  pipeline: call,
  registerModel,
  setAlias,
  deploy,
  approval,
};

/** A rehearsal's reason for a step that executes only if results that are not there yet say so. */
export const UNCERTAIN = 'UNCERTAIN';
/** Each costs a look, while someone waits for the preview. */
const MAX_REHEARSED_ITEMS = 300;

/** A command's timeout is its workload's, which counts only while the command runs. */
function deadlineOf({ plan: { spec } }: Turn, startedAt: Date): Date | null {
  return spec.run === undefined ? after(startedAt, toSeconds(spec.timeout ?? 0)) : null;
}

async function record(pass: RunPass, turn: Turn, outcome: Ending | Waiting, startedAt: Date): Promise<void> {
  if (outcome.state) return finishStep(pass, turn, outcome);
  const deadline = deadlineOf(turn, startedAt);
  const dueAt = outcome.dueAt ?? (deadline && deadline > new Date() ? deadline : null);
  await pass.updateStep(turn.step, { ...outcome, message: outcome.message && storable(outcome.message), dueAt });
}

function rehearse(pass: RunPass, turn: Turn, isUncertain: boolean, cacheMiss: string[] = []): Promise<void> {
  return finishStep(pass, turn, {
    state: 'SUCCEEDED',
    origin: 'EXECUTED',
    isFresh: true,
    cacheMiss,
    reason: isUncertain ? UNCERTAIN : null,
  });
}

/** The same step or item in the run that is resumed. */
async function findEarlier({ db, run: { parentId } }: RunPass, { name, index }: Step): Promise<Step | null> {
  const earlier = parentId ? await db.step.findUnique({ where: stepKey(parentId, name, index) }) : null;
  if (earlier || !parentId || index === WHOLE) return earlier;
  // A fan-out that was pinned there has its items in the run that it was pinned to.
  const whole = await db.step.findUnique({
    where: { ...stepKey(parentId, name), origin: 'PINNED' },
    select: { reusedFrom: { select: { runId: true } } },
  });
  return whole?.reusedFrom ? db.step.findUnique({ where: stepKey(whole.reusedFrom.runId, name, index) }) : null;
}

async function isUnchanged(pass: RunPass, { plan }: Turn, earlier: Step, fingerprint: Fingerprint): Promise<boolean> {
  if (earlier.state !== 'SUCCEEDED' || plan.spec.cache === 'never') return false;
  const changed = differences(fingerprint, storedFingerprint(earlier)).filter(
    (part) => part !== INSTALLED && (part !== CODE || !plan.keepsCode),
  );
  return changed.length === 0 && areFilesThere(pass, earlier.id);
}

const readsCache = ({ run }: RunPass, { step, plan }: Turn): boolean =>
  plan.spec.cache === true && run.readsCache && step.option !== 'FORCE';

async function reuseOrExecute(pass: RunPass, turn: Turn, scope: Scope, isBehindFresh: boolean): Promise<void> {
  const { run } = pass;
  const { step, plan } = turn;
  const prepared = await drivers[kindOf(plan.spec)].prepare(pass, turn, scope);
  const fingerprint = fingerprintOf(plan.spec, { ...prepared.parts, item: step.item ?? undefined });
  const mayResume = run.parentId && !isBehindFresh && step.option !== 'FORCE' && !step.isHandler;
  const earlier = mayResume ? await findEarlier(pass, step) : null;
  if (earlier && !prepared.resumesWithin && (await isUnchanged(pass, turn, earlier, fingerprint)))
    return reuse(pass, turn, earlier, 'RESUMED');

  let cacheMiss: string[] = [];
  if (readsCache(pass, turn)) {
    // A preview has no compute to ask.
    if (prepared.uncacheable && pass.means.isRehearsal) return rehearse(pass, turn, true, [prepared.uncacheable]);
    const found = prepared.uncacheable ? [prepared.uncacheable] : await readCache(pass, turn, fingerprint);
    if (Array.isArray(found)) cacheMiss = found;
    else return pass.updateStep(step, { fingerprint }).then(() => reuse(pass, turn, found, 'CACHED'));
  }
  if (pass.means.isRehearsal && !(earlier && prepared.resumesWithin)) return rehearse(pass, turn, false, cacheMiss);
  const startedAt = new Date();
  await pass.updateStep(step, {
    state: 'RUNNING',
    origin: 'EXECUTED',
    isFresh: true,
    fingerprint,
    cacheMiss,
    startedAt,
    dueAt: null,
  });
  const outcome = await prepared.start(earlier);
  if (Object.keys(outcome).length > 0 || deadlineOf(turn, startedAt)) await record(pass, turn, outcome, startedAt);
}

function holds(condition: string, scope: Scope): boolean {
  const value = fillValue(inBraces(condition), scope, 'when');
  if (typeof value === 'boolean') return value;
  throw badInput('when', `must give true or false, and gave ${toText(value).slice(0, 80)}.`);
}

async function pin(pass: RunPass, turn: Turn): Promise<void> {
  const source = await pass.db.step.findUnique({ where: { id: turn.step.reusedFromId ?? '' } });
  if (!source || !(await areFilesThere(pass, source.id)))
    throw badInput('pin', 'the results that it was pinned to are gone.');
  await pass.updateStep(turn.step, { itemCount: source.itemCount, itemsDone: source.itemsDone });
  // What was checked or approved behind it in the run that is resumed does not hold for other results.
  const earlier = await findEarlier(pass, turn.step);
  await reuse(pass, turn, source, 'PINNED', earlier !== null && makerOf(earlier) !== makerOf(source));
}

async function parentsOfTurn({ db, run }: RunPass, { plan }: Turn): Promise<Parent[]> {
  if (plan.parents.length === 0) return [];
  return db.step.findMany({
    where: { runId: run.id, index: WHOLE, name: { in: plan.parents } },
    select: { name: true, state: true, reason: true, isFresh: true, isHandler: true },
  });
}

/** Conditions come before options, so a pin never activates a branch that was not taken. */
async function begin(pass: RunPass, turn: Turn): Promise<void> {
  const { step, plan } = turn;
  const { when, forEach } = plan.spec;
  const parents = await parentsOfTurn(pass, turn);
  const isFresh = parents.some((parent) => parent.isFresh);
  const skipped = whySkipped(
    plan,
    parents.filter(({ isHandler }) => isHandler === step.isHandler),
  );
  if (skipped) return finishStep(pass, turn, { ...skipped, isFresh });

  const unknown = new Set(parents.filter((parent) => pass.means.isRehearsal && parent.isFresh).map(({ name }) => name));
  const isUndecided =
    when !== undefined &&
    pass.means.isRehearsal &&
    (step.isHandler || parentsOf({ when }).some((name) => unknown.has(name)));
  const scope = await scopeOf(pass, turn);
  if (when !== undefined && !isUndecided && !holds(when, scope)) {
    return finishStep(pass, turn, {
      state: 'SKIPPED',
      reason: 'CONDITION',
      message: `Its condition is false: ${when}`,
      isFresh,
    });
  }
  if (step.option === 'SKIP')
    return finishStep(pass, turn, {
      state: 'SKIPPED',
      reason: 'REQUESTED',
      message: 'It was skipped for this run.',
      isFresh,
    });
  if (step.option === 'PIN') return pin(pass, turn);

  const isBehindDoubt = isUndecided || parents.some(({ reason }) => reason === UNCERTAIN);
  const lacksInputs = plan.suppliers.some((name) => unknown.has(name));
  const mayBeReused = readsCache(pass, turn) || (pass.run.parentId !== null && !isFresh);
  if (isBehindDoubt || lacksInputs || (pass.means.isRehearsal && forEach !== undefined && !mayBeReused)) {
    return rehearse(pass, turn, isBehindDoubt || readsCache(pass, turn));
  }
  if (forEach === undefined) return reuseOrExecute(pass, turn, scope, isFresh);
  const isTooLong = pass.means.isRehearsal && itemsOf(turn, scope).length > MAX_REHEARSED_ITEMS;
  return isTooLong ? rehearse(pass, turn, true) : expand(pass, turn, scope, isFresh);
}

function whyStop({ run }: RunPass, turn: Turn): Ending | null {
  if (run.state === 'STOPPING') {
    return {
      state: 'CANCELLED',
      reason: 'CANCELLED',
      message: run.isExiting ? 'The exit handlers were ended.' : run.message,
    };
  }
  const deadline = deadlineOf(turn, turn.step.startedAt ?? new Date());
  if (!deadline || deadline > new Date() || turn.step.itemCount !== null) return null;
  return {
    state: 'FAILED',
    reason: 'TIMEOUT',
    message: `It took longer than its timeout of ${formatSeconds(toSeconds(turn.plan.spec.timeout ?? 0))}.`,
  };
}

export async function moveStep(pass: RunPass, turn: Turn): Promise<void> {
  const { step, plan } = turn;
  if (step.state === 'PENDING') {
    return step.index === WHOLE
      ? begin(pass, turn)
      : reuseOrExecute(pass, turn, await scopeOf(pass, turn), step.isFresh);
  }
  const stop = whyStop(pass, turn);
  if (step.state === 'RUNNING' && step.itemCount === null) {
    return record(pass, turn, await drivers[kindOf(plan.spec)].follow(pass, turn, stop), step.startedAt ?? new Date());
  }
  const ending = step.state === 'RUNNING' && (await gather(pass, turn, stop));
  await (ending ? finishStep(pass, turn, ending) : pass.updateStep(step, { dueAt: null }));
}
