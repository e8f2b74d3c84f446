import type { Queries } from '@slipway/db';
import { badInput, quote, suggest } from '@slipway/specs';
import { nodesOf, type PipelineSpec, problemsOf, type StepSpec } from '@slipway/specs/pipelines';
import { inStep, pipelineSpecOf } from './definition.ts';
import { getPipeline, getRevision } from './queries.ts';

function checkArguments({ pipeline, params = {}, inputs = {} }: StepSpec, called: PipelineSpec): void {
  const declared = Object.keys(called.params);
  for (const [field, given] of Object.entries({ params, inputs })) {
    const unknown = Object.keys(given).find((name) => !declared.includes(name));
    if (unknown !== undefined)
      throw badInput(field, `"${pipeline}" has no parameter ${quote(unknown)}. ${suggest(unknown, declared)}`.trim());
  }
  const isGiven = (name: string): boolean => Object.hasOwn(params, name) || Object.hasOwn(inputs, name);
  const missing = declared.find((name) => called.params[name]?.default === undefined && !isGiven(name));
  if (missing) throw badInput('params', `must give "${missing}", for which "${pipeline}" has no default.`);
}

/** Holds the steps that call a pipeline against its newest revision. Not when they are applied: it may come after them. */
export async function checkCalls(db: Queries, projectId: string, spec: PipelineSpec): Promise<void> {
  const specs = new Map<string, PipelineSpec>();
  const outputs = new Map<string, string[]>();
  for (const node of nodesOf(spec)) {
    const { pipeline: name } = node.spec;
    if (!name) continue;
    await inStep(node, async () => {
      const called = specs.get(name) ?? pipelineSpecOf(await getRevision(db, await getPipeline(db, projectId, name)));
      specs.set(name, called);
      outputs.set(node.name, Object.keys(called.outputs));
      checkArguments(node.spec, called);
    });
  }
  const [problem] = outputs.size > 0 ? problemsOf(spec, outputs) : [];
  if (problem) throw badInput(problem.path.join('.'), problem.message);
}
