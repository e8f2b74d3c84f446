/** CEL expressions, and texts that hold them between ${{ and }}. */

import { Environment } from '@marcbachmann/cel-js';
import { messageOf, quote, SlipwayError } from '../errors.ts';
import type { ParamSpec, ParamType } from './params.ts';
import { withinSeconds } from './time-limit.ts';
import { parseValue, toJson, toText } from './values.ts';

/** A trigger's may be worked out within someone else's change, on text from outside. */
const TRIGGER_SECONDS = 2;
const STEP_SECONDS = 20;

const OPEN = '${{';
const STRING_OR_BRACE = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|["'{}]/gs;

const celTypes: Record<ParamType, string> = {
  string: 'string',
  uri: 'string',
  integer: 'int',
  number: 'double',
  boolean: 'bool',
  list: 'list',
  object: 'map',
};

const common = new Environment({
  homogeneousAggregateLiterals: false,
  enableOptionalTypes: true,
  limits: { maxAstNodes: 10_000 },
}).registerFunction('json(dyn): string', toJson);

// CEL keeps whole numbers and fractions apart, but JSON from a script does not say which it means.
const arithmetic: Record<string, (left: number, right: number) => number> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
};
for (const [sign, apply] of Object.entries(arithmetic)) {
  for (const signature of [`int ${sign} double: double`, `double ${sign} int: double`]) {
    common.registerOperator(signature, (left: bigint | number, right: bigint | number) =>
      apply(Number(left), Number(right)),
    );
  }
}

const base = common
  .clone()
  .registerVariable('steps', 'map')
  .registerVariable('run', 'map')
  .registerVariable('item', 'dyn')
  .registerVariable('index', 'int');
const untyped = base.clone().registerVariable('params', 'map');

const ofSchedules = common
  .clone()
  .registerVariable({ name: 'slot', schema: { time: 'string', date: 'string', set: 'string' } });
const ofEvents = ofSchedules.clone().registerVariable('event', 'map');

export const hasExpression = (text: string): boolean => text.includes(OPEN);

/** Where the closing braces are. Those of a string or a map within the expression do not count. */
function endOf(text: string, start: number): number | undefined {
  let depth = 0;
  STRING_OR_BRACE.lastIndex = start;
  for (let found = STRING_OR_BRACE.exec(text); found; found = STRING_OR_BRACE.exec(text)) {
    if (found[0] === '"' || found[0] === "'") return undefined;
    if (depth === 0 && text.startsWith('}}', found.index)) return found.index;
    if (found[0] === '{') depth++;
    if (found[0] === '}' && depth > 0) depth--;
  }
  return undefined;
}

/** Plain text at the even places, and expressions at the odd ones. */
function piecesOf(text: string): string[] {
  const pieces: string[] = [];
  for (let from = 0; ; ) {
    const open = text.indexOf(OPEN, from);
    const end = open < 0 ? undefined : endOf(text, open + OPEN.length);
    if (end === undefined) return [...pieces, text.slice(from)];
    pieces.push(text.slice(from, open), text.slice(open + OPEN.length, end));
    from = end + 2;
  }
}

/** Where nothing but an expression can stand, its braces may be left out. */
export const inBraces = (text: string): string => (hasExpression(text) ? text.trim() : `${OPEN} ${text} }}`);

export function expressionsIn(text: string): string[] {
  return piecesOf(text).flatMap((piece, place) => (place % 2 ? [piece.trim()] : []));
}

export function isOneExpression(text: string): boolean {
  const pieces = piecesOf(text);
  return pieces.length === 3 && !pieces[0] && !pieces[2];
}

export function isUnclosed(text: string): boolean {
  return piecesOf(text).some((piece, place) => place % 2 === 0 && hasExpression(piece));
}

const summaryOf = (error: unknown): string => messageOf(error).split('\n', 1).join();

interface Node {
  op: string;
  args: unknown;
}
const isNode = (value: unknown): value is Node => typeof value === 'object' && value !== null && 'op' in value;

/** `steps.a["b"]` as ['steps', 'a', 'b'], if that is all that the node is. */
function chainOf({ op, args }: Node): string[] | undefined {
  if (op === 'id') return [args as string];
  if (!['.', '.?', '[]', '[?]'].includes(op)) return undefined;
  const [target, field] = args as [Node, string | Node];
  const name = isNode(field) ? field.op === 'value' && field.args : field;
  const head = chainOf(target);
  return head && typeof name === 'string' ? [...head, name] : undefined;
}

function chainsIn(value: unknown): string[][] {
  if (Array.isArray(value)) return value.flatMap(chainsIn);
  if (!isNode(value) || value.op === 'value') return [];
  const chain = chainOf(value);
  return chain ? [chain] : chainsIn(value.args);
}

/** The variables that an expression reads, each with the fields that it names of them. None if it does not parse. */
export function readsOf(expression: string): string[][] {
  try {
    return chainsIn(untyped.parse(expression).ast);
  } catch {
    return [];
  }
}

export type TypeCheck = (expression: string) => { type?: string | undefined; problem?: string };

export function typeCheckFor(params: Record<string, ParamSpec>): TypeCheck {
  const schema = Object.fromEntries(Object.entries(params).map(([name, { type }]) => [name, celTypes[type]]));
  const typed = base.clone().registerVariable({ name: 'params', schema });
  return (expression) => {
    const { valid, type, error } = typed.check(expression);
    return valid ? { type } : { problem: summaryOf(error) };
  };
}

export function whyNotTriggerExpression(expression: string, hasEvent: boolean): string | undefined {
  const { valid, error } = (hasEvent ? ofEvents : ofSchedules).check(expression);
  const known = `slot.time, slot.date${hasEvent ? ', slot.set and event' : ' and slot.set'}`;
  return valid ? undefined : `${quote(expression)} is wrong: ${summaryOf(error)}. It can read ${known}.`;
}

export const celTypeOf = ({ type }: ParamSpec): string => celTypes[type];

export interface Scope {
  params: Record<string, unknown>;
  steps: Record<string, { state: string; outputs: Record<string, unknown> }>;
  run: { id: string; pipeline: string; time: string; state: string };
  item?: unknown;
  index?: bigint;
}

/** What a trigger's expressions read. */
export interface TriggerScope {
  slot: { time: string; date: string; set: string };
  event: unknown;
}

export function paramValues(declared: Record<string, ParamSpec>, values: Record<string, unknown>): Scope['params'] {
  const entries = Object.entries(values).map(([name, value]) => [
    name,
    declared[name]?.type === 'number' ? value : parseValue(JSON.stringify(value)),
  ]);
  return Object.fromEntries(entries);
}

function evaluate(expression: string, scope: Scope | TriggerScope, field: string): unknown {
  try {
    const run = (): unknown => ('slot' in scope ? ofEvents : untyped).evaluate(expression, scope);
    // Only a call can take long: a pattern that backtracks, or loops within loops.
    return expression.includes('(') ? withinSeconds('slot' in scope ? TRIGGER_SECONDS : STEP_SECONDS, run) : run();
  } catch (error) {
    const said = summaryOf(error);
    const readsOutputs = said.startsWith('No such key') && expression.includes('outputs');
    const hint = readsOutputs ? ' An output can be read if it is one JSON file of up to 1 MiB.' : '';
    throw new SlipwayError('BAD_USER_INPUT', `${field}: ${quote(expression.trim())} failed: ${said}.${hint}`, field);
  }
}

/** What an expression gives is never looked through for further expressions. */
export function fillText(text: string, scope: Scope | TriggerScope, field: string): string {
  return piecesOf(text)
    .map((piece, place) => (place % 2 ? toText(evaluate(piece, scope, field)) : piece))
    .join('');
}

/** A text that is one expression keeps that expression's type. */
export function fillValue(text: string, scope: Scope | TriggerScope, field: string): unknown {
  return isOneExpression(text) ? evaluate(expressionsIn(text).join(), scope, field) : fillText(text, scope, field);
}

/** Fills each text in a JSON value, however deep. `section` and a text's key name it in errors. */
export function fillJson<Value>(value: Value, scope: Scope | TriggerScope, section: string): Value {
  return JSON.parse(JSON.stringify(value), (key, inner: unknown) =>
    typeof inner === 'string' ? JSON.parse(toJson(fillValue(inner, scope, `${section}.${key}`))) : inner,
  ) as Value;
}

/** Fills the texts among variables or inputs, and leaves references to secrets as they are. */
export function fillTexts<Value>(
  values: Record<string, Value>,
  scope: Scope | TriggerScope,
  section: string,
): Record<string, Value | string> {
  const filled = Object.entries(values).map(([name, value]) => [
    name,
    typeof value === 'string' ? fillText(value, scope, `${section}.${name}`) : value,
  ]);
  return Object.fromEntries(filled);
}
