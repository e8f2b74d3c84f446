/** The files that a step takes. */
import { badInput, quote, SlipwayError } from '@slipway/specs';
import { fillText, outputRefOf, readsIn, type Scope } from '@slipway/specs/pipelines';
import { originOf } from '../artifacts/artifact.ts';
import { holdFromNow } from '../artifacts/blobs.ts';
import { resolveUri } from '../artifacts/resolve.ts';
import type { RunPass, Turn } from './pass.ts';
import { type Input, type StepPlan, stepKey } from './run.ts';

async function resolve({ db, run }: RunPass, uri: string, field: string): Promise<Input> {
  const artifact = await resolveUri(db, run.projectId, uri, field);
  const { tree, isFolder, modelVersionId } = artifact;
  return { uri, treeId: tree.id, digest: tree.digest, isFolder, modelVersionId, originId: originOf(artifact) };
}

/**
 * Null for an output that there is no reason to expect: of a branch that was not taken, of a fan-out over nothing, or
 * for an exit handler, of a step that did not get as far.
 */
export async function resolveSource(pass: RunPass, source: string, scope: Scope, field: string): Promise<Input | null> {
  const { db, run } = pass;
  const ref = outputRefOf(source);
  if (!ref) return resolve(pass, fillText(source, scope, field), field);
  const supplier = await db.step.findUnique({
    where: stepKey(run.id, ref.step),
    select: { id: true, state: true, itemCount: true },
  });
  if (!supplier) throw badInput(field, `there is no step ${quote(ref.step)}.`);
  if (supplier.state === 'SKIPPED' || supplier.itemCount === 0) return null;
  const path = fillText(ref.output, scope, field);
  return resolve(pass, `steps:/${supplier.id}/${path}`, field).catch(async (error: unknown) => {
    if (!(error instanceof SlipwayError && error.code === 'NOT_FOUND')) throw error;
    const emptyList = { stepId: supplier.id, name: path, treeId: null, json: '[]' };
    if (supplier.state !== 'SUCCEEDED' || (await db.stepOutput.count({ where: emptyList })) > 0) return null;
    throw error;
  });
}

export async function resolveInputs(pass: RunPass, { plan }: Turn, scope: Scope): Promise<Map<string, Input>> {
  const { spec, sharedInputs = {} } = plan;
  const inputs = new Map<string, Input>();
  for (const [name, source] of Object.entries(spec.inputs ?? {})) {
    const input = Object.hasOwn(sharedInputs, name)
      ? sharedInputs[name]
      : await resolveSource(pass, source, scope, `inputs.${name}`);
    if (input) inputs.set(name, input);
  }
  return inputs;
}

/** Resolved once for all items of a fan-out, so an alias that moves meanwhile does not give them different files. */
export async function resolveSharedInputs(
  pass: RunPass,
  { plan }: Turn,
  scope: Scope,
): Promise<StepPlan['sharedInputs']> {
  const shared: [string, Input | null][] = [];
  for (const [name, text] of Object.entries(plan.spec.inputs ?? {})) {
    if (readsIn({ path: [], text }).some(([variable]) => variable === 'item' || variable === 'index')) continue;
    const input = await resolveSource(pass, text, scope, `inputs.${name}`);
    // Nothing else may name the tree until the first item that executes does.
    if (input) await pass.db.tree.update({ where: { id: input.treeId }, data: { heldUntil: holdFromNow() } });
    shared.push([name, input]);
  }
  return Object.fromEntries(shared);
}
