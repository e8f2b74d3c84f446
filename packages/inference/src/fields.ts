/** Reads the fields that requests and responses have in common. */
import { badInput, quote } from '@slipway/specs/errors';
import { describeValue, isRecord, parseJsonExactly, parseJsonVerbatim } from './json.ts';
import { type Datatype, datatypes, type InferParameters, isDatatype } from './tensor.ts';

const MAX_RANK = 32;
/** These say how one message is laid out, so they mean nothing in the next. */
const LAYOUT_PARAMETERS = new Set(['binary_data_size', 'binary_data_output', 'binary_data']);
const RESPELLED_NUMBER = /[:[,]\s*-?(?:\d+\.0+\s*[,}\]]|\d{16})/;

export function wrong(field: string, rule: string, value: unknown): Error {
  return badInput(field, `is ${describeValue(value)}, but must be ${rule}.`);
}

export function nameOf(value: unknown, field: string): string {
  if (typeof value !== 'string' || value === '') throw wrong(field, "the name of one of the model's tensors", value);
  return value;
}

export function datatypeOf(value: unknown, field: string): Datatype {
  if (!isDatatype(value)) throw wrong(field, `one of ${datatypes.join(', ')}`, value);
  return value;
}

export function shapeOf(value: unknown, field: string): number[] {
  if (!Array.isArray(value)) throw wrong(field, 'a list of sizes, like [1, 64]', value);
  if (value.length > MAX_RANK) throw badInput(field, `has ${value.length} dimensions, but may have ${MAX_RANK}.`);
  const bad = value.findIndex((size) => !Number.isSafeInteger(size) || size < 0);
  if (bad >= 0) throw wrong(`${field}[${bad}]`, 'the actual size, a whole number of 0 or more', value[bad]);
  return value;
}

export function checkDistinct(names: string[], field: string): void {
  if (names.length < 2) return;
  const seen = new Set<string>();
  for (const [index, name] of names.entries()) {
    if (seen.has(name)) throw badInput(`${field}[${index}].name`, `${quote(name)} is given twice. Remove one.`);
    seen.add(name);
  }
}

export function mayBeRounded(value: unknown): boolean {
  return typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
}

export function withoutLayout(parameters: Record<string, unknown>): InferParameters | undefined {
  const kept = Object.entries(parameters).filter(([key, value]) => value !== null && !LAYOUT_PARAMETERS.has(key));
  return kept.length > 0 ? (Object.fromEntries(kept) as InferParameters) : undefined;
}

type List = 'inputs' | 'outputs';
type Tree = Record<string, unknown> & Record<List, Record<string, unknown>[]>;

/** A body that has parsed once. Only one with a number that the fast parse changed pays for another. */
export class Source {
  readonly #text: string;
  #exact: Tree | undefined;
  #verbatim: Tree | undefined;
  #respells: boolean | undefined;

  constructor(text: string) {
    this.#text = text;
  }

  exactData(list: List, index: number): unknown {
    this.#exact ??= parseJsonExactly(this.#text) as Tree;
    return this.#exact[list][index]?.data;
  }

  /** The body's parameters, or with `list` those of one of its tensors. */
  parameters(value: unknown, list?: List, index = 0): InferParameters | undefined {
    if (value === undefined || value === null) return undefined;
    if (!isRecord(value)) throw wrong(list ? `${list}[${index}].parameters` : 'parameters', 'an object', value);
    const parameters = withoutLayout(value);
    if (!parameters || !Object.values(parameters).some((item) => Number.isInteger(item) || typeof item === 'object')) {
      return parameters;
    }
    this.#respells ??= RESPELLED_NUMBER.test(this.#text);
    if (!this.#respells) return parameters;
    this.#verbatim ??= parseJsonVerbatim(this.#text) as Tree;
    const owner = list ? this.#verbatim[list][index] : this.#verbatim;
    return withoutLayout(owner?.parameters as Record<string, unknown>);
  }
}
