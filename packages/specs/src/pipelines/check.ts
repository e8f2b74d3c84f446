/** All that can be known to be wrong with a pipeline without running it. */

import { messageOf, quote } from '../errors.ts';
import { suggest } from '../suggest.ts';
import { parseArtifactUri } from '../uri.ts';
import type { Problem } from '../validate.ts';
import {
  expressionsIn,
  hasExpression,
  isOneExpression,
  isUnclosed,
  type TypeCheck,
  typeCheckFor,
} from './expressions.ts';
import {
  type GraphNode,
  inOrder,
  kindOf,
  nodesOf,
  outputRefOf,
  type Placed,
  readsIn,
  type StepKind,
  sourcesOf,
  stepKinds,
  templatesOf,
} from './graph.ts';
import { commandFieldNames, MAX_STEPS, type PipelineSpec, pipelineShape, type StepSpec } from './spec.ts';
import { valueNameOf } from './values.ts';

const RUN_FIELDS = ['id', 'pipeline', 'time', 'state'];
const STEP_FIELDS = ['outputs', 'state'];
const builtInOutputs: Partial<Record<StepKind, string[]>> = {
  registerModel: ['version', 'uri'],
  setAlias: [],
  deploy: ['revision'],
  approval: [],
};
const wantedTypes: Record<string, [type: string, words: string] | undefined> = {
  when: ['bool', 'true or false. Compare it with something'],
  forEach: ['list', 'a list'],
};

interface Surroundings {
  spec: PipelineSpec;
  nodes: Map<string, GraphNode>;
  typeOf: TypeCheck;
  calledOutputs: Map<string, string[]>;
}

type Asker = Pick<GraphNode, 'isHandler'>;

const unknown = (what: string, name: string, options: string[]): string | undefined =>
  options.includes(name)
    ? undefined
    : `there is no ${what} ${quote(name)}. ${suggest(name, options) || 'There are none.'}`;

function whyNoStep({ nodes }: Surroundings, { isHandler }: Asker, name: string): string | undefined {
  const node = nodes.get(name);
  if (!node) return unknown('step', name, [...nodes.keys()]);
  return node.isHandler && !isHandler
    ? `${quote(name)} is an exit handler, which runs after all steps. Move it to steps.`
    : undefined;
}

function declaredOutputs({ nodes, calledOutputs }: Surroundings, name: string): string[] | undefined {
  const spec = nodes.get(name)?.spec;
  return spec && (builtInOutputs[kindOf(spec)] ?? spec.outputs ?? calledOutputs.get(name));
}

function whyNoUri(text: string): string | undefined {
  try {
    parseArtifactUri(text, 'uri');
    return undefined;
  } catch (error) {
    return messageOf(error).replace(/^uri: /, '');
  }
}

function whyNoSource(around: Surroundings, asker: Asker, text: string): string | undefined {
  const ref = outputRefOf(text);
  if (!ref) return hasExpression(text) ? undefined : whyNoUri(text);
  if (!ref.output) return 'must name a step and its output, like "prepare.data", or be a URI, like "files:///data".';
  const declared = declaredOutputs(around, ref.step);
  const output = ref.output.split('/', 1).join();
  const isKnown = !declared || declared.includes(`${output}.json`);
  return (
    whyNoStep(around, asker, ref.step) ??
    (isKnown ? undefined : unknown(`output of "${ref.step}" called`, output, declared))
  );
}

function whyNoRead(
  around: Surroundings,
  node: GraphNode,
  { path }: Placed,
  [variable, name, field, output]: string[],
): string | undefined {
  if (variable === 'params' && name) return unknown('parameter', name, Object.keys(around.spec.params));
  if (variable === 'run' && name) return unknown('field of run called', name, RUN_FIELDS);
  const isPerItem = node.spec.forEach !== undefined && path[0] !== 'when' && path[0] !== 'forEach';
  if ((variable === 'item' || variable === 'index') && !isPerItem)
    return `${variable} is known only to the items of a step with forEach.`;
  if (variable !== 'steps') return undefined;
  if (!name || !field) return 'must name a step and what it wants of it, like steps.train.outputs.score.';
  const declared = declaredOutputs(around, name)?.map(valueNameOf);
  return (
    whyNoStep(around, node, name) ??
    unknown('field of a step called', field, STEP_FIELDS) ??
    (output && declared && unknown(`output of "${name}" called`, output, declared))
  );
}

function whyBadTemplate(around: Surroundings, node: GraphNode, template: Placed): string | undefined {
  const { path, text } = template;
  if (isUnclosed(text)) return 'has an expression or a string in one that is never closed. End it with }}.';
  const hyphenated = /\bsteps\.(\w+(?:-\w+)+)/.exec(text)?.[1];
  if (hyphenated && around.nodes.has(hyphenated)) return `a hyphen subtracts here. Write steps["${hyphenated}"].`;
  const misread = readsIn(template)
    .map((read) => whyNoRead(around, node, template, read))
    .find(Boolean);
  if (misread) return misread;
  const [wanted, words] = wantedTypes[String(path[0])] ?? [];
  if (wanted && !isOneExpression(text)) return 'must be one expression, with no text around it.';
  for (const expression of expressionsIn(text)) {
    const { type = 'dyn', problem } = around.typeOf(expression);
    if (problem)
      return `${quote(expression)} is not a valid expression: ${problem}. It can use params, steps, run, and item.`;
    if (wanted && type !== 'dyn' && !type.startsWith(wanted))
      return `gives a value of type ${type}, and must give ${words}.`;
  }
  return undefined;
}

function shapeProblems(step: StepSpec): [string | undefined, string][] {
  const [kind, second] = stepKinds.filter((name) => step[name] !== undefined);
  if (!kind) return [[undefined, `needs something to do: one of ${stepKinds.join(', ')}.`]];
  if (second) return [[second, `cannot be in one step with ${kind}. Make two steps.`]];
  const misplaced = [
    ...(kind === 'run' ? [] : commandFieldNames),
    ...(kind === 'pipeline' ? [] : (['params'] as const)),
    ...(kind === 'run' || kind === 'pipeline' ? [] : (['inputs'] as const)),
  ];
  const problems = misplaced
    .filter((field) => step[field] !== undefined)
    .map((field): [string, string] => [field, `has no meaning in a step with ${kind}. Remove it.`]);
  if (step.parallelism && step.forEach === undefined) problems.push(['parallelism', 'has no meaning without forEach.']);
  if ([step.run ?? []].flat().some(hasExpression)) {
    problems.push([
      'run',
      'cannot hold an expression, whose value a shell could take for a command. Put it in env, and write "$NAME" here.',
    ]);
  }
  return problems;
}

function stepProblems(around: Surroundings, node: GraphNode): Problem[] {
  const { name, spec, isHandler } = node;
  const found = [
    ...shapeProblems(spec).map(([field, message]) => ({ path: field ? [field] : [], message })),
    ...(spec.needs ?? []).map((need, place) => ({ path: ['needs', place], message: whyNoStep(around, node, need) })),
    ...sourcesOf(spec).map(({ path, text }) => ({ path, message: whyNoSource(around, node, text) })),
    ...templatesOf(spec).map((template) => ({ path: template.path, message: whyBadTemplate(around, node, template) })),
  ];
  return found.flatMap(({ path, message }) =>
    message ? { path: [isHandler ? 'onExit' : 'steps', name, ...path], message } : [],
  );
}

function cycleProblems(nodes: GraphNode[]): Problem[] {
  const stuck = new Map(nodes.map((node) => [node.name, node]));
  for (const { name } of inOrder(nodes)) stuck.delete(name);
  const trail: string[] = [];
  let [node] = stuck.values();
  while (node && !trail.includes(node.name)) {
    trail.push(node.name);
    node = stuck.get(node.parents.find((parent) => stuck.has(parent)) ?? '');
  }
  if (!node) return [];
  const cycle = [...trail.slice(trail.indexOf(node.name)), node.name].join(' needs ');
  return [
    {
      path: [node.isHandler ? 'onExit' : 'steps', node.name],
      message: `is in a cycle: ${cycle}. Remove one of these links.`,
    },
  ];
}

/** `calledOutputs` has, by step, those of the pipelines that it calls, where they are known. */
export function problemsOf(spec: PipelineSpec, calledOutputs = new Map<string, string[]>()): Problem[] {
  const nodes = nodesOf(spec);
  if (Object.keys(spec.steps).length === 0) return [{ path: ['steps'], message: 'needs at least one step.' }];
  if (nodes.length > MAX_STEPS) return [{ path: ['steps'], message: `may be ${MAX_STEPS} at most. Use forEach.` }];
  const twice = Object.keys(spec.onExit).find((name) => Object.hasOwn(spec.steps, name));
  if (twice) return [{ path: ['onExit', twice], message: 'is the name of a step too. Rename one.' }];
  const around = {
    spec,
    nodes: new Map(nodes.map((node) => [node.name, node])),
    typeOf: typeCheckFor(spec.params),
    calledOutputs,
  };
  const exported = Object.entries(spec.outputs).flatMap(([name, text]) => {
    const message =
      outputRefOf(text) && !text.includes('/')
        ? whyNoSource(around, { isHandler: false }, text)
        : 'must be <step>.<output>.';
    return message ? { path: ['outputs', name], message } : [];
  });
  const problems = [...nodes.flatMap((node) => stepProblems(around, node)), ...exported];
  return problems.length > 0 ? problems : cycleProblems(nodes);
}

export const pipelineSpecSchema = pipelineShape.superRefine(
  (spec, context) => {
    for (const problem of problemsOf(spec)) context.addIssue({ code: 'custom', ...problem });
  },
  { when: ({ issues }) => issues.length === 0 },
);
