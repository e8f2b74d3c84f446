import { badInput } from '@slipway/specs/errors';
import { describeValue } from './json.ts';
import { type Datatype, elementCount, formatShape, isFloat, numericArrays, type TensorData } from './tensor.ts';

/** Flattens `data`, checking that its nesting follows `shape`. The innermost lists may hold several dimensions. */
export function flatten(data: unknown, shape: number[], field: string): unknown[] {
  if (Array.isArray(data) && data.length === elementCount(shape) && !Array.isArray(data[0])) return data;
  const rows: unknown[][] = [];
  const visit = (list: unknown, depth: number, at: string): void => {
    if (!Array.isArray(list)) throw badInput(at, `must be a list of values, but is ${describeValue(list)}.`);
    const nested = Array.isArray(list[0]);
    if (nested && depth + 1 >= shape.length) {
      throw badInput(at, `is nested more deeply than shape ${formatShape(shape)}. Correct the shape or the data.`);
    }
    const wanted = nested ? shape[depth] : elementCount(shape.slice(depth));
    if (list.length !== wanted) {
      const found = `${list.length} ${nested ? 'list' : 'value'}${list.length === 1 ? '' : 's'}`;
      throw badInput(
        at,
        `has ${found}, but shape ${formatShape(shape)} needs ${wanted}. Correct the shape or the data.`,
      );
    }
    if (!nested) rows.push(list);
    else for (const [index, item] of list.entries()) visit(item, depth + 1, `${at}[${index}]`);
  };
  visit(data, 0, field);
  return rows.length === 1 ? (rows[0] ?? []) : rows.flat();
}

function integerRange(datatype: Datatype): [bigint, bigint] {
  const bits = BigInt(datatype.replace(/\D+/, ''));
  return datatype.startsWith('U') ? [0n, 2n ** bits - 1n] : [-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n];
}

function ruleOf(datatype: Datatype): string {
  if (datatype === 'BYTES') return 'text';
  if (datatype === 'BOOL') return 'true or false';
  if (isFloat(datatype)) return 'a number within its range, or null for NaN';
  return `a whole number from ${integerRange(datatype).join(' to ')}, written in digits`;
}

// Each of these copies `values` into `data`, and returns the index of the first that does not fit, or -1. A typed
// array wraps or rounds what it cannot hold, so reading a value back shows whether it did.

function fillFloats(data: Float16Array | Float32Array | Float64Array, values: unknown[], infinite: boolean): number {
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (value === null) data[index] = Number.NaN;
    else if (typeof value !== 'number') return index;
    else {
      data[index] = value;
      if (!infinite && !Number.isFinite(data[index])) return index;
    }
  }
  return -1;
}

/** Rounds to the nearest BF16, and a tie to the even one. */
function fillBrainFloats(data: Float32Array, values: unknown[], infinite: boolean): number {
  const misfit = fillFloats(data, values, infinite);
  if (misfit >= 0) return misfit;
  const words = new Uint32Array(data.buffer);
  for (const [index, word] of words.entries()) words[index] = (word + 0x7fff + ((word >>> 16) & 1)) & 0xffff0000;
  return infinite ? -1 : data.findIndex((value) => Math.abs(value) === Infinity);
}

function fillBigIntegers(data: BigInt64Array | BigUint64Array, values: unknown[]): number {
  return values.findIndex((value, index) => {
    if (typeof value !== 'bigint' && !Number.isSafeInteger(value)) return true;
    const integer = BigInt(value as bigint | number);
    data[index] = integer;
    return data[index] !== integer;
  });
}

function fillIntegers(data: Record<number, number>, values: unknown[]): number {
  return values.findIndex((value, index) => {
    if (typeof value !== 'number') return true;
    data[index] = value;
    return data[index] !== value;
  });
}

function fillBooleans(data: Record<number, number>, values: unknown[]): number {
  return values.findIndex((value, index) => {
    data[index] = value ? 1 : 0;
    return typeof value !== 'boolean' && value !== 0 && value !== 1;
  });
}

function convert(values: unknown[], datatype: Datatype, infinite: boolean): [data: TensorData, misfit: number] {
  if (datatype === 'BYTES') return [values as string[], values.findIndex((value) => typeof value !== 'string')];
  const data = new numericArrays[datatype](values.length);
  if (datatype === 'BF16') return [data, fillBrainFloats(data as Float32Array, values, infinite)];
  if (data instanceof Float32Array || data instanceof Float64Array || data instanceof Float16Array) {
    return [data, fillFloats(data, values, infinite)];
  }
  if (data instanceof BigInt64Array || data instanceof BigUint64Array) return [data, fillBigIntegers(data, values)];
  return [data, datatype === 'BOOL' ? fillBooleans(data, values) : fillIntegers(data, values)];
}

/** Converts flat JSON values, refusing any that the datatype cannot hold. Infinities are among those unless allowed. */
export function toTensorData(values: unknown[], datatype: Datatype, field: string, infinite = false): TensorData {
  const [data, misfit] = convert(values, datatype, infinite);
  if (misfit < 0) return data;
  throw badInput(
    field,
    `value ${misfit} is ${describeValue(values[misfit])}, but ${datatype} takes ${ruleOf(datatype)}.`,
  );
}
