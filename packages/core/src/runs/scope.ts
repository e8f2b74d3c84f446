/** What a step's expressions stand for, once its parents have ended. */
import { paramValues, parseValue, readsIn, type Scope, templatesOf, valueNameOf } from '@slipway/specs/pipelines';
import type { RunPass, Turn } from './pass.ts';
import { termsOf, WHOLE } from './run.ts';

type Values = Record<string, unknown>;

const MAX_REMEMBERED = 16;
const remembered = new Map<string, Values>();

/** For values that never change. Each item of a fan-out may read the same long list, which is then parsed once. */
async function remember(key: unknown[], read: () => Values | Promise<Values>): Promise<Values> {
  const name = JSON.stringify(key);
  const values = remembered.get(name) ?? (await read());
  remembered.delete(name);
  remembered.set(name, values);
  for (const oldest of remembered.keys().take(Math.max(0, remembered.size - MAX_REMEMBERED))) remembered.delete(oldest);
  return values;
}

async function readSteps({ db, run }: RunPass, reads: string[][]): Promise<Scope['steps']> {
  const byStep = Map.groupBy(reads, ([, name = '']) => name);
  if (byStep.size === 0) return {};
  const rows = await db.step.findMany({
    where: { runId: run.id, index: WHOLE, name: { in: [...byStep.keys()] } },
    select: { id: true, name: true, state: true, itemCount: true, finishedAt: true },
  });
  const steps: Scope['steps'] = {};
  for (const { id, name, state, itemCount, finishedAt } of rows) {
    const wanted = (byStep.get(name) ?? [])
      .filter(([, , field]) => field === 'outputs')
      .map(([, , , output]) => output);
    const names = wanted.flatMap((output) => (output ? [output, `${output}.json`] : []));
    async function read(): Promise<Values> {
      if (itemCount === 0) return Object.fromEntries(names.map((output) => [output, []]));
      const where = { stepId: id, json: { not: null }, name: wanted.includes(undefined) ? undefined : { in: names } };
      const outputs = await db.stepOutput.findMany({ where });
      return Object.fromEntries(outputs.map((output) => [valueNameOf(output.name), parseValue(output.json ?? '')]));
    }
    // With its time, since an ending that was rolled back may have had other values.
    steps[name] = { state, outputs: wanted.length > 0 ? await remember([id, finishedAt, wanted], read) : {} };
  }
  return steps;
}

export async function scopeOf(pass: RunPass, { step, plan }: Turn): Promise<Scope> {
  const { run } = pass;
  const isItem = step.index !== WHOLE;
  const templates = templatesOf(isItem ? { ...plan.spec, when: undefined, forEach: undefined } : plan.spec);
  const { steps = [], params } = Object.groupBy(templates.flatMap(readsIn), ([variable = '']) => variable);
  const state = run.isExiting ? (run.verdict ?? 'SUCCEEDED') : 'RUNNING';
  return {
    params: params ? await remember([run.id], () => paramValues(termsOf(run).params, run.params as Values)) : {},
    steps: await readSteps(pass, steps),
    run: { id: run.id, pipeline: run.name, time: run.logicalTime.toISOString(), state },
    ...(isItem && { item: parseValue(step.item ?? 'null'), index: BigInt(step.index) }),
  };
}
