/** What a step's expressions and inputs stand for, once its parents have ended. */
import { badInput, quote } from '@slipway/specs';
import {
  fillText,
  outputRefOf,
  paramValues,
  parseValue,
  readsIn,
  type Scope,
  templatesOf,
  valueNameOf,
} from '@slipway/specs/pipelines';
import { type Artifact, resolveUri } from '../artifacts/resolve.ts';
import type { RunPass, Turn } from './pass.ts';
import { stepKey, termsOf, WHOLE } from './run.ts';

/** Reads only the outputs that are named, so a long list is not parsed again for each of its own items. */
async function readSteps({ db, run }: RunPass, reads: string[][]): Promise<Scope['steps']> {
  const byStep = Map.groupBy(reads, ([, name = '']) => name);
  if (byStep.size === 0) return {};
  const rows = await db.step.findMany({
    where: { runId: run.id, index: WHOLE, name: { in: [...byStep.keys()] } },
    select: { id: true, name: true, state: true, itemCount: true },
  });
  const steps: Scope['steps'] = {};
  for (const { id, name, state, itemCount } of rows) {
    const wanted = (byStep.get(name) ?? [])
      .filter(([, , field]) => field === 'outputs')
      .map(([, , , output]) => output);
    const names = wanted.flatMap((output) => (output ? [output, `${output}.json`] : []));
    const where = { stepId: id, json: { not: null }, name: wanted.includes(undefined) ? undefined : { in: names } };
    const outputs = wanted.length > 0 ? await db.stepOutput.findMany({ where }) : [];
    const values =
      itemCount === 0
        ? names.map((output) => [output, []])
        : outputs.map((output) => [valueNameOf(output.name), parseValue(output.json ?? '')]);
    steps[name] = { state, outputs: Object.fromEntries(values) };
  }
  return steps;
}

export async function scopeOf(pass: RunPass, { step, plan }: Turn): Promise<Scope> {
  const { run } = pass;
  const isItem = step.index !== WHOLE;
  const templates = templatesOf(isItem ? { ...plan.spec, when: undefined, forEach: undefined } : plan.spec);
  const reads = templates.flatMap(readsIn).filter(([variable]) => variable === 'steps');
  const state = run.isExiting ? (run.verdict ?? 'SUCCEEDED') : 'RUNNING';
  return {
    params: paramValues(termsOf(run).params, run.params as Record<string, unknown>),
    steps: await readSteps(pass, reads),
    run: { id: run.id, pipeline: run.name, time: run.logicalTime.toISOString(), state },
    ...(isItem && { item: parseValue(step.item ?? 'null'), index: BigInt(step.index) }),
  };
}

export type Input = Artifact & { uri: string };

/** Null for the output of a step that has none to give: a branch that was not taken, or a fan-out over nothing. */
export async function resolveSource(
  { db, run }: RunPass,
  source: string,
  scope: Scope,
  field: string,
): Promise<Input | null> {
  const ref = outputRefOf(source);
  let uri = fillText(source, scope, field);
  if (ref) {
    const supplier = await db.step.findUnique({
      where: stepKey(run.id, ref.step),
      select: { id: true, state: true, itemCount: true },
    });
    if (!supplier) throw badInput(field, `there is no step ${quote(ref.step)}.`);
    if (supplier.state !== 'SUCCEEDED' || supplier.itemCount === 0) return null;
    uri = `steps:/${supplier.id}/${fillText(ref.output, scope, field)}`;
  }
  return { ...(await resolveUri(db, run.projectId, uri, field)), uri };
}

export async function resolveInputs(pass: RunPass, { plan }: Turn, scope: Scope): Promise<Map<string, Input>> {
  const inputs = new Map<string, Input>();
  for (const [name, source] of Object.entries(plan.spec.inputs ?? {})) {
    const input = await resolveSource(pass, source, scope, `inputs.${name}`);
    if (input) inputs.set(name, input);
  }
  return inputs;
}
