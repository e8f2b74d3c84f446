/** How a step ends, and what that lets start. */

import type { Prisma, Step, StepOrigin, StepState } from '@slipway/db';
import { storable } from '@slipway/specs';
import { stepDefaults } from '@slipway/specs/pipelines';
import type { RunPass, Turn } from './pass.ts';
import { AT_ONCE, stepKey, WHOLE } from './run.ts';

export interface Ending
  extends Pick<Prisma.StepUncheckedUpdateManyInput, 'isFresh' | 'cacheMiss' | 'fingerprint' | 'reusedFromId'> {
  state: Exclude<StepState, 'PENDING' | 'RUNNING'>;
  origin?: StepOrigin;
  reason?: string | null;
  message?: string | null;
}

/** That of a step which is made of others: theirs if they agree. */
export function commonOrigin(parts: Pick<Step, 'origin'>[]): StepOrigin {
  return (parts.every(({ origin }) => origin === parts[0]?.origin) && parts[0]?.origin) || 'EXECUTED';
}

/** The id of the step that made a step's results. */
export const makerOf = ({ id, reusedFromId }: Step): string => reusedFromId ?? id;

async function releaseChildren({ db, run }: RunPass, children: string[]): Promise<void> {
  if (children.length === 0) return;
  await db.$executeRaw`
    UPDATE "Step" SET "waitsFor" = "waitsFor" - 1, "dueAt" = CASE WHEN "waitsFor" = 1 THEN ${AT_ONCE}::timestamptz END
    WHERE "runId" = ${run.id} AND name = ANY(${children}::text[]) AND index = ${WHOLE} AND state = 'PENDING'`;
}

/** Each item that ends makes room for one more. */
async function releaseNextItem({ db, run }: RunPass, { step, plan }: Turn): Promise<void> {
  const { id, itemsDone, itemCount } = await db.step.update({
    where: stepKey(run.id, step.name),
    data: { itemsDone: { increment: 1 } },
    select: { id: true, itemsDone: true, itemCount: true },
  });
  const index = itemsDone - 1 + (plan.spec.parallelism ?? stepDefaults.parallelism);
  const isOver = itemsDone === itemCount || run.state === 'STOPPING';
  if (!isOver && index >= (itemCount ?? 0)) return;
  const next = isOver ? { id } : { runId: run.id, name: step.name, index };
  await db.step.updateMany({ where: next, data: { dueAt: AT_ONCE } });
}

export async function finishStep(
  pass: RunPass,
  turn: Turn,
  { reason = null, message, ...ending }: Ending,
): Promise<void> {
  const { step, plan } = turn;
  const words = { reason, message: message ? storable(message) : null };
  await pass.updateStep(step, { ...ending, ...words, dueAt: null, awaits: null, finishedAt: new Date() });
  await (step.index === WHOLE ? releaseChildren(pass, plan.children) : releaseNextItem(pass, turn));
}

/** Ends a step with the results of another. */
export async function reuse(
  pass: RunPass,
  turn: Turn,
  source: Step,
  origin: StepOrigin,
  isFresh = false,
): Promise<void> {
  await pass.db.$executeRaw`
    INSERT INTO "StepOutput" ("stepId", name, "treeId", "isFolder", json, "madeById")
    SELECT ${turn.step.id}, name, "treeId", "isFolder", json, "madeById" FROM "StepOutput" WHERE "stepId" = ${source.id}`;
  await finishStep(pass, turn, {
    state: 'SUCCEEDED',
    origin,
    isFresh,
    reusedFromId: makerOf(source),
    // What the results really came from, which for a pin or under `keepsCode` is not what this step would have used.
    ...(origin !== 'CACHED' && { fingerprint: source.fingerprint ?? undefined }),
  });
}
