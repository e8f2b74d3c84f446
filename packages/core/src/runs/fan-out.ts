/** A step with `forEach`: a row for each item, and their outputs gathered into the step's own. */

import type { Prisma, StepOutput } from '@slipway/db';
import { badInput, MAX_TREE_FILES, type StagedFile } from '@slipway/specs';
import {
  fillValue,
  inBraces,
  MAX_ITEMS,
  MAX_VALUE_BYTES,
  parseValue,
  type Scope,
  stepDefaults,
  toJson,
  toText,
} from '@slipway/specs/pipelines';
import { internTree } from '../artifacts/trees.ts';
import { newId } from '../ids.ts';
import { commonOrigin, type Ending } from './finish.ts';
import { resolveSharedInputs } from './inputs.ts';
import type { RunPass, Turn } from './pass.ts';
import { AT_ONCE, OPEN_STATES, WHOLE } from './run.ts';

const ITEMS_PER_INSERT = 2000;
const MAX_MISSES_TOLD = 8;

export function itemsOf({ step, plan }: Turn, scope: Scope): unknown[] {
  const { forEach } = plan.spec;
  const list =
    typeof forEach === 'string' ? fillValue(inBraces(forEach), scope, 'forEach') : parseValue(step.item ?? '[]');
  if (!Array.isArray(list)) throw badInput('forEach', `must give a list, and gave ${toText(list).slice(0, 80)}.`);
  if (list.length > MAX_ITEMS)
    throw badInput('forEach', `gave ${list.length} items, and may give ${MAX_ITEMS}. Let each item do more.`);
  return list;
}

/** Only the first few items are due. Each that ends makes the next one so. */
export async function expand(pass: RunPass, turn: Turn, scope: Scope, isFresh: boolean): Promise<void> {
  const { step, plan } = turn;
  const { parallelism = stepDefaults.parallelism } = plan.spec;
  const list = itemsOf(turn, scope);
  const sharedInputs = list.length > 0 ? await resolveSharedInputs(pass, turn, scope) : {};
  for (let first = 0; first < list.length; first += ITEMS_PER_INSERT) {
    const items = list.slice(first, first + ITEMS_PER_INSERT).map(toJson);
    await pass.db.$executeRaw`
      INSERT INTO "Step" (id, "runId", name, index, position, "isHandler", item, option, "isFresh", state, "dueAt")
      SELECT new.id, "runId", name, ${first} + place - 1, position, "isHandler", new.item, option, ${isFresh}, 'PENDING',
        CASE WHEN ${first} + place <= ${parallelism} THEN ${AT_ONCE}::timestamptz END
      FROM "Step", unnest(${items.map(() => newId('step'))}::text[], ${items}::text[]) WITH ORDINALITY AS new(id, item, place)
      WHERE "Step".id = ${step.id}`;
  }
  await pass.updateStep(step, {
    plan: { ...plan, sharedInputs } as unknown as Prisma.InputJsonObject,
    state: 'RUNNING',
    startedAt: new Date(),
    isFresh,
    itemCount: list.length,
    dueAt: list.length === 0 ? AT_ONCE : null,
  });
}

/** Output `x` of item 3 becomes `3` in the folder `x`, and its value the fourth of a list. */
async function gatherOutputs({ db, run }: RunPass, { step }: Turn): Promise<void> {
  const outputs = await db.$queryRaw<(StepOutput & { index: number })[]>`
    SELECT o.*, s.index FROM "Step" s JOIN "StepOutput" o ON o."stepId" = s.id
    WHERE s."runId" = ${run.id} AND s.name = ${step.name} AND s.index > ${WHOLE} ORDER BY s.index`;
  for (const [name, alike] of Map.groupBy(outputs, (output) => output.name)) {
    const files = await db.$queryRaw<StagedFile[]>`
      SELECT index || CASE WHEN "isFolder" THEN '/' || path ELSE '' END AS path, digest, size::float8, executable
      FROM jsonb_to_recordset(${JSON.stringify(alike.map(({ index, treeId, isFolder }) => ({ index, treeId, isFolder })))}::jsonb)
        AS item(index int, "treeId" text, "isFolder" boolean)
      JOIN "TreeFile" USING ("treeId") LIMIT ${MAX_TREE_FILES + 1}`;
    if (files.length > MAX_TREE_FILES)
      throw badInput(
        'forEach',
        `its items wrote more than ${MAX_TREE_FILES} files to "${name}". Pack them into archives.`,
      );
    const values = alike.flatMap(({ json }) => json ?? []);
    const isList =
      values.length === step.itemCount && values.reduce((sum, { length }) => sum + length, 0) <= MAX_VALUE_BYTES;
    const treeId = files.length > 0 ? (await internTree(db, run.projectId, files)).id : null;
    await db.stepOutput.create({
      data: {
        stepId: step.id,
        name,
        treeId,
        isFolder: true,
        madeById: step.id,
        json: isList ? `[${values.join()}]` : null,
      },
    });
  }
}

/** Null while any item has not ended. One that fails does not end the others, so a resume has less to do. */
export async function gather(pass: RunPass, turn: Turn, stop: Ending | null): Promise<Ending | null> {
  const { step } = turn;
  const items = { runId: step.runId, name: step.name, index: { gt: WHOLE } };
  if (
    await pass.db.step.findFirst({
      where: { ...items, isHandler: step.isHandler, state: { in: OPEN_STATES } },
      select: { id: true },
    })
  )
    return null;
  const kinds = await pass.db.step.groupBy({ by: ['state', 'origin'], where: items, _count: true });
  const origin = commonOrigin(kinds);
  const isFresh = step.isFresh || kinds.some((kind) => kind.origin === 'EXECUTED');
  const misses = await pass.db.$queryRaw<{ why: string }[]>`
    SELECT why FROM "Step", unnest("cacheMiss") AS why WHERE "runId" = ${step.runId} AND name = ${step.name}
    GROUP BY why ORDER BY count(*) DESC, why LIMIT ${MAX_MISSES_TOLD}`;
  const summary = { origin, isFresh, cacheMiss: misses.map(({ why }) => why) };
  const failures = kinds.filter(({ state }) => state === 'FAILED').reduce((sum, { _count }) => sum + _count, 0);
  if (failures > 0) {
    const first = await pass.db.step.findFirstOrThrow({
      where: { ...items, state: 'FAILED' },
      orderBy: { index: 'asc' },
    });
    const message = `${failures} of ${step.itemCount} items failed. Item ${first.index}: ${first.message}`;
    return { state: 'FAILED', ...summary, reason: 'ITEMS_FAILED', message };
  }
  if (stop && kinds.some(({ state }) => state === 'CANCELLED')) return stop;
  await gatherOutputs(pass, turn);
  return { state: 'SUCCEEDED', ...summary };
}
