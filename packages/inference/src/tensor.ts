/** The array that holds each of the protocol's numeric datatypes. */
export const numericArrays = {
  BOOL: Uint8Array,
  UINT8: Uint8Array,
  UINT16: Uint16Array,
  UINT32: Uint32Array,
  UINT64: BigUint64Array,
  INT8: Int8Array,
  INT16: Int16Array,
  INT32: Int32Array,
  INT64: BigInt64Array,
  FP16: Float16Array,
  /** JavaScript has no such array. Every BF16 is an FP32 whose lower half is zero. */
  BF16: Float32Array,
  FP32: Float32Array,
  FP64: Float64Array,
} as const;

export type Datatype = keyof typeof numericArrays | 'BYTES';
export type NumericData = InstanceType<(typeof numericArrays)[keyof typeof numericArrays]>;
/** A BYTES value is text whenever it is valid UTF-8. */
export type BytesValue = string | Uint8Array;
export type TensorData = NumericData | BytesValue[];
/** The protocol has only scalars, but MLServer's runtimes also take lists and objects. Always fit for `JSON.stringify`. */
export type InferParameters = Record<string, string | number | boolean | object>;

export const datatypes = [...Object.keys(numericArrays), 'BYTES'] as Datatype[];

export interface Tensor {
  name: string;
  datatype: Datatype;
  shape: number[];
  /** Flat, in row-major order. */
  data: TensorData;
  parameters?: InferParameters | undefined;
}

export interface InferRequest {
  id?: string | undefined;
  parameters?: InferParameters | undefined;
  inputs: Tensor[];
  /** The names of the outputs wanted. All of them when left out. */
  outputs?: string[] | undefined;
  /** By the output's name, such as Triton's `classification`. */
  outputParameters?: Record<string, InferParameters> | undefined;
  /** How the caller wants its reply written. No model server is told. */
  binaryOutputs?: BinaryOutputs | undefined;
}

/** Which outputs go after the JSON, as bytes. */
export type BinaryOutputs = 'all' | string[];

/** A body for HTTP. */
export interface Encoded {
  body: string | Uint8Array;
  /** For the header `Inference-Header-Content-Length`. Left out when the body is all JSON. */
  headerLength?: number | undefined;
}

export interface InferResponse {
  id?: string | undefined;
  parameters?: InferParameters | undefined;
  outputs: Tensor[];
}

export function isDatatype(value: unknown): value is Datatype {
  return datatypes.includes(value as Datatype);
}

export function isFloat(datatype: Datatype): boolean {
  return datatype === 'FP32' || datatype === 'FP64' || datatype === 'FP16' || datatype === 'BF16';
}

export function elementCount(shape: readonly number[]): number {
  return shape.reduce((count, size) => count * size, 1);
}

export function formatShape(shape: readonly number[]): string {
  return `[${shape.join(', ')}]`;
}

/** Joins tensors that differ only in their first dimension. */
export function concatRows(first: Tensor, rest: Tensor[]): Tensor {
  const parts = [first, ...rest];
  const shape = [parts.reduce((rows, part) => rows + (part.shape[0] ?? 0), 0), ...first.shape.slice(1)];
  if (first.datatype === 'BYTES') return { ...first, shape, data: parts.flatMap((part) => part.data as BytesValue[]) };
  const data = new numericArrays[first.datatype](elementCount(shape));
  let offset = 0;
  for (const part of parts) {
    data.set(part.data as never, offset);
    offset += part.data.length;
  }
  return { ...first, shape, data };
}

export function sliceRows(tensor: Tensor, start: number, rows: number): Tensor {
  const rowShape = tensor.shape.slice(1);
  const width = elementCount(rowShape);
  return { ...tensor, shape: [rows, ...rowShape], data: tensor.data.slice(start * width, (start + rows) * width) };
}
