/** What a step is, and which others it waits for. */
import { isUri } from '../uri.ts';
import { expressionsIn, hasExpression, inBraces, readsOf } from './expressions.ts';
import type { PipelineSpec, StepSpec } from './spec.ts';

export const stepKinds = ['run', 'pipeline', 'registerModel', 'setAlias', 'deploy', 'approval'] as const;
export type StepKind = (typeof stepKinds)[number];

export const kindOf = (step: StepSpec): StepKind => stepKinds.find((kind) => step[kind] !== undefined) ?? 'run';

export interface Placed {
  path: (string | number)[];
  text: string;
}

function textsIn(value: unknown, path: Placed['path']): Placed[] {
  if (typeof value === 'string') return [{ path, text: value }];
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]) =>
    textsIn(inner, [...path, Array.isArray(value) ? Number(key) : key]),
  );
}

/** The texts of a step that hold expressions. */
export function templatesOf(step: StepSpec): Placed[] {
  const { when, forEach, env, inputs, params, registerModel, setAlias, deploy, approval } = step;
  const bare = { when: when && inBraces(when), forEach: typeof forEach === 'string' && inBraces(forEach) };
  const all = textsIn({ ...bare, env, inputs, params, registerModel, setAlias, deploy, approval }, []);
  return all.filter(({ text }) => hasExpression(text));
}

/** Where a step says which files it takes. */
export function sourcesOf({ inputs, registerModel }: StepSpec): Placed[] {
  return textsIn({ inputs, registerModel: { from: registerModel?.from } }, []);
}

export interface OutputRef {
  step: string;
  output: string;
}

/** Null for a URI, and for what will be one once its expressions are filled. A path within an output may hold some. */
export function outputRefOf(source: string): OutputRef | null {
  if (isUri(source) || (hasExpression(source) && !/^[\w-]+\.[^/$]+\//.test(source))) return null;
  const [step = '', ...rest] = source.trim().split('.');
  return { step, output: rest.join('.') };
}

export function readsIn({ text }: Placed): string[][] {
  return expressionsIn(text).flatMap(readsOf);
}

/** The steps whose files or values a step takes. */
export function suppliersOf(step: StepSpec): string[] {
  const read = templatesOf(step).flatMap(readsIn);
  return [
    ...sourcesOf(step).flatMap(({ text }) => outputRefOf(text)?.step ?? []),
    ...read.flatMap(([variable, name, field]) => (variable === 'steps' && name && field !== 'state' ? name : [])),
  ];
}

export function parentsOf(step: StepSpec): string[] {
  const read = templatesOf(step).flatMap(readsIn);
  const named = read.flatMap(([variable, name]) => (variable === 'steps' && name) || []);
  return [...new Set([...(step.needs ?? []), ...suppliersOf(step), ...named])];
}

export interface GraphNode {
  name: string;
  spec: StepSpec;
  isHandler: boolean;
  parents: string[];
}

export function nodesOf({ steps, onExit }: Pick<PipelineSpec, 'steps' | 'onExit'>): GraphNode[] {
  const nodes = (section: PipelineSpec['steps'], isHandler: boolean): GraphNode[] =>
    Object.entries(section).map(([name, spec]) => ({ name, spec, isHandler, parents: parentsOf(spec) }));
  return [...nodes(steps, false), ...nodes(onExit, true)];
}

export function childrenIn(nodes: GraphNode[]): Map<string, GraphNode[]> {
  const children = new Map(nodes.map(({ name }): [string, GraphNode[]] => [name, []]));
  for (const node of nodes) for (const parent of node.parents) children.get(parent)?.push(node);
  return children;
}

/** Each step after its parents, and the exit handlers last. Those on a cycle, or behind one, are left out. */
export function inOrder(nodes: GraphNode[]): GraphNode[] {
  const children = childrenIn(nodes);
  const waits = new Map(nodes.map((node) => [node, node.parents.filter((parent) => children.has(parent)).length]));
  const ordered = nodes.filter((node) => waits.get(node) === 0);
  for (const { name } of ordered) {
    for (const child of children.get(name) ?? []) {
      waits.set(child, (waits.get(child) ?? 0) - 1);
      if (waits.get(child) === 0) ordered.push(child);
    }
  }
  return ordered.sort((left, right) => Number(left.isHandler) - Number(right.isHandler));
}

export function ancestorsIn(nodes: GraphNode[], names: string[]): Set<string> {
  const parents = new Map(nodes.map((node) => [node.name, node.parents]));
  const found = new Set(names.flatMap((name) => parents.get(name) ?? []));
  for (const name of found) for (const parent of parents.get(name) ?? []) found.add(parent);
  return found;
}
