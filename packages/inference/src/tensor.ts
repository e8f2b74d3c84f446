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
  FP32: Float32Array,
  FP64: Float64Array,
} as const;

export type Datatype = keyof typeof numericArrays | 'BYTES';
export type TensorData = InstanceType<(typeof numericArrays)[keyof typeof numericArrays]> | string[];
export type InferParameters = Record<string, string | number | boolean>;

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
}

export interface InferResponse {
  id?: string | undefined;
  outputs: Tensor[];
}

export function isDatatype(value: unknown): value is Datatype {
  return datatypes.includes(value as Datatype);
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
  if (first.datatype === 'BYTES') return { ...first, shape, data: parts.flatMap((part) => part.data as string[]) };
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
