import { withoutLayout } from '../fields.ts';
import { isRawNumber, rawNumber } from '../json.ts';
import type { InferParameters } from '../tensor.ts';
import { type Halves, joinHalves, splitHalves } from './schema.ts';

export interface Parameter {
  kind?: 'bool' | 'int64' | 'string' | 'double' | 'uint64';
  bool?: boolean;
  int64?: Halves;
  string?: string;
  double?: number;
  uint64?: Halves;
}

export type ParameterMap = Record<string, Parameter>;

function read({ kind, ...values }: Parameter): unknown {
  if (kind === 'int64' || kind === 'uint64') {
    const integer = joinHalves(values[kind] as Halves, kind === 'int64');
    return Number.isSafeInteger(Number(integer)) ? Number(integer) : rawNumber(String(integer));
  }
  // In JSON only the decimal point tells a server that this is a double.
  if (kind === 'double' && Number.isSafeInteger(values.double)) return rawNumber(`${values.double}.0`);
  return kind ? values[kind] : null;
}

function write(value: InferParameters[string]): Parameter {
  if (typeof value === 'boolean') return { bool: value };
  if (typeof value === 'string') return { string: value };
  const text = JSON.stringify(value);
  if (typeof value !== 'number' && !isRawNumber(value)) return { string: text };
  const integer = /^-?\d+$/.test(text) ? BigInt(text) : undefined;
  if (integer !== undefined && BigInt.asIntN(64, integer) === integer) return { int64: splitHalves(integer) };
  if (integer !== undefined && BigInt.asUintN(64, integer) === integer) return { uint64: splitHalves(integer) };
  return { double: typeof value === 'number' ? value : Number(text) };
}

export function readParameters(parameters: ParameterMap): InferParameters | undefined {
  // `kind` is a getter of the message's class, which spreading leaves behind.
  const entries = Object.entries(parameters).map(([key, value]) => [key, read({ ...value, kind: value?.kind })]);
  return withoutLayout(Object.fromEntries(entries));
}

/** Lists and objects, which gRPC's parameters cannot hold, go as JSON text. */
export function writeParameters(parameters: InferParameters = {}): ParameterMap {
  return Object.fromEntries(Object.entries(parameters).map(([key, value]) => [key, write(value)]));
}
