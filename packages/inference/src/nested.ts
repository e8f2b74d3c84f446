/** Tensors as nested JSON lists that name neither their shape nor their datatype. */
import { badInput } from '@slipway/specs/errors';
import { flatten, toTensorData } from './decode-data.ts';
import { shapeOf } from './fields.ts';
import { isRawNumber, type RawNumber } from './json.ts';
import { type Datatype, elementCount, isFloat, type Tensor, type TensorData } from './tensor.ts';

/** No model takes an array with more empty lists than this, and each costs memory that the caller did not pay for. */
const MAX_EMPTY_LISTS = 65_536;

/** The shape that the first items suggest. */
export function shapeOfNested(value: unknown, field: string): number[] {
  const shape: number[] = [];
  for (let item = value; Array.isArray(item); item = item[0]) shape.push(item.length);
  return shapeOf(shape, `the shape of ${field}`);
}

export function flattenNested(value: unknown, shape: number[], field: string): unknown[] {
  return shape.length === 0 ? [value] : flatten(value, shape, field);
}

function isWhole(value: unknown): boolean {
  return isRawNumber(value) ? /^-?\d+$/.test(value.rawJSON) : Number.isSafeInteger(value);
}

/** As numpy would choose. The values are from `parseJsonVerbatim`, which tells 1.0 from 1. */
export function guessDatatype(values: unknown[]): Datatype {
  const first = values.find((value) => value !== null);
  if (typeof first === 'string') return 'BYTES';
  if (typeof first === 'boolean') return 'BOOL';
  if (values.length === 0 || !values.every(isWhole)) return 'FP64';
  return values.some((value) => isRawNumber(value) && BigInt(value.rawJSON) >= 2n ** 63n) ? 'UINT64' : 'INT64';
}

function numberOf({ rawJSON }: RawNumber, datatype: Datatype): number | bigint {
  const digits = datatype.endsWith('INT64') && /^(-?\d{1,20})(?:\.0+)?$/.exec(rawJSON)?.[1];
  return digits ? BigInt(digits) : Number(rawJSON);
}

/** Converts flat values from `parseJsonVerbatim`. */
export function dataOfValues(values: unknown[], datatype: Datatype, field: string, infinite: boolean): TensorData {
  const plain = values.map((value) => (isRawNumber(value) ? numberOf(value, datatype) : value));
  return toTensorData(plain, datatype, field, infinite);
}

/** With its decimal point, so that Python makes a float of it. */
function spellFinite(value: number): string {
  if (Object.is(value, -0)) return '-0.0';
  return Number.isInteger(value) && Math.abs(value) < 1e21 ? `${value}.0` : String(value);
}

/** Each value as JSON. With `python`, NaN and the infinities are its literals rather than null. BYTES must be text. */
export function spellValues({ datatype, data }: Tensor, python = false): string[] {
  if (datatype === 'BYTES') return (data as string[]).map((text) => JSON.stringify(text));
  if (datatype === 'BOOL') return Array.from(data as Uint8Array, (value) => String(value !== 0));
  if (!isFloat(datatype)) return Array.from(data as BigInt64Array, String);
  const spellOther = (value: number): string => (python ? String(value) : 'null');
  return Array.from(data as Float64Array, (value) => (Number.isFinite(value) ? spellFinite(value) : spellOther(value)));
}

export function spellNested(tensor: Tensor, python = false): string {
  const { name, shape } = tensor;
  const empty = shape.indexOf(0);
  if (empty > 0 && elementCount(shape.slice(0, empty)) > MAX_EMPTY_LISTS) {
    throw badInput(name, `has no values but more than ${MAX_EMPTY_LISTS} rows, which cannot be written as lists.`);
  }
  const values = spellValues(tensor, python);
  let next = 0;
  const spell = (axis: number): string => {
    const size = shape[axis];
    if (size === undefined) return values[next++] as string;
    return `[${Array.from({ length: size }, () => spell(axis + 1)).join(',')}]`;
  };
  return spell(0);
}

/** Joins keys and values that are JSON already. A key without a value is left out. */
export function spellObject(entries: [string, string | undefined][]): string {
  const given = entries.filter(([, json]) => json !== undefined);
  return `{${given.map(([key, json]) => `${JSON.stringify(key)}:${json}`).join(',')}}`;
}
