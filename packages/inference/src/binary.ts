/** Tensors as bytes, for the binary tensor extension and for gRPC's raw contents. Both are little-endian, as we are. */
import { isUtf8 } from 'node:buffer';
import { badInput } from '@slipway/specs/errors';
import {
  type BytesValue,
  type Datatype,
  elementCount,
  formatShape,
  type NumericData,
  numericArrays,
  type Tensor,
  type TensorData,
} from './tensor.ts';

export const HEADER_LENGTH = 'inference-header-content-length';

/** Reads that header's value. */
export function headerLengthOf(header: string | string[] | undefined): number | undefined {
  if (header === undefined) return undefined;
  if (typeof header === 'string' && /^\d{1,15}$/.test(header)) return Number(header);
  throw badInput('Inference-Header-Content-Length', "must be the length in bytes of the body's JSON part.");
}

/** A view of the same memory. */
export function bufferOf(view: ArrayBufferView): Buffer {
  return Buffer.from(view.buffer, view.byteOffset, view.byteLength);
}

export function bytesValueOf(bytes: Uint8Array): BytesValue {
  return isUtf8(bytes) ? bufferOf(bytes).toString() : new Uint8Array(bytes);
}

export function bytesOfValue(value: BytesValue): Buffer {
  return typeof value === 'string' ? Buffer.from(value) : bufferOf(value);
}

export function widthOf(datatype: Exclude<Datatype, 'BYTES'>): number {
  return datatype === 'BF16' ? 2 : numericArrays[datatype].BYTES_PER_ELEMENT;
}

function readValues(bytes: Buffer, shape: number[], field: string): BytesValue[] {
  const count = elementCount(shape);
  const values: BytesValue[] = [];
  let offset = 0;
  while (offset < bytes.length && values.length < count) {
    const start = offset + 4;
    offset = start > bytes.length ? start : start + bytes.readUInt32LE(offset);
    if (offset > bytes.length) {
      throw badInput(field, `value ${values.length} is cut short. Each BYTES value follows its length, in 4 bytes.`);
    }
    values.push(bytesValueOf(bytes.subarray(start, offset)));
  }
  if (values.length === count && offset === bytes.length) return values;
  const found = values.length < count ? values.length : `more than ${count}`;
  throw badInput(field, `has ${found} BYTES values, but shape ${formatShape(shape)} needs ${count}.`);
}

/** Always copies, as a typed array must be aligned and the bytes may be a part of something large. */
export function dataFromBytes(bytes: Uint8Array, datatype: Datatype, shape: number[], field: string): TensorData {
  if (datatype === 'BYTES') return readValues(bufferOf(bytes), shape, field);
  const count = elementCount(shape);
  const wanted = count * widthOf(datatype);
  if (bytes.length !== wanted) {
    throw badInput(field, `has ${bytes.length} bytes, but ${datatype} of shape ${formatShape(shape)} needs ${wanted}.`);
  }
  const data = new numericArrays[datatype](count);
  const target = new Uint8Array(data.buffer);
  if (datatype === 'BOOL') target.set(bytes.map((byte) => (byte ? 1 : 0)));
  else if (datatype !== 'BF16') target.set(bytes);
  else for (let at = 0; at < wanted; at++) target[2 * at + 2 - (at & 1)] = bytes[at] as number;
  return data;
}

function writeValues(values: BytesValue[]): Buffer {
  const bytes = Buffer.allocUnsafe(values.reduce((size, value) => size + 4 + Buffer.byteLength(value), 0));
  let offset = 0;
  for (const value of values) {
    const length = typeof value === 'string' ? bytes.write(value, offset + 4) : bufferOf(value).copy(bytes, offset + 4);
    offset = bytes.writeUInt32LE(length, offset) + length;
  }
  return bytes;
}

/** May share memory with the tensor. */
export function dataToBytes({ datatype, data }: Pick<Tensor, 'datatype' | 'data'>): Buffer {
  if (datatype === 'BYTES') return writeValues(data as BytesValue[]);
  const { buffer, byteOffset, length } = data as NumericData;
  if (datatype !== 'BF16') return bufferOf(data as NumericData);
  return bufferOf(Uint16Array.from(new Uint32Array(buffer, byteOffset, length), (word) => word >>> 16));
}

/** Hands out the bytes that follow a body's JSON, one tensor's at a time. */
export class BinaryPart {
  readonly json: Uint8Array;
  readonly #body: Uint8Array;
  #offset: number;

  constructor(body: Uint8Array, headerLength: number) {
    if (headerLength > body.length) {
      throw badInput('Inference-Header-Content-Length', `is ${headerLength}, but the body has ${body.length} bytes.`);
    }
    this.json = body.subarray(0, headerLength);
    this.#body = body;
    this.#offset = headerLength;
  }

  take(size: unknown, field: string): Uint8Array {
    const left = this.#body.length - this.#offset;
    if (typeof size !== 'number' || !Number.isInteger(size) || size < 0) {
      throw badInput(field, 'must be a whole number of bytes.');
    }
    if (size > left) throw badInput(field, `is ${size}, but only ${left} bytes of the body are left.`);
    this.#offset += size;
    return this.#body.subarray(this.#offset - size, this.#offset);
  }

  checkSpent(): void {
    const left = this.#body.length - this.#offset;
    if (left > 0) throw badInput('body', `ends with ${left} bytes that no tensor's binary_data_size accounts for.`);
  }
}
