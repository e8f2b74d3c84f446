import * as fc from 'fast-check';
import {
  bytesValueOf,
  dataFromBytes,
  dataToBytes,
  datatypes,
  elementCount,
  isFloat,
  type Tensor,
  widthOf,
} from '../../src/index.ts';

export const seeded = { seed: 1, numRuns: 200 };
const exactly = (length: number) => ({ minLength: length, maxLength: length });

function anyData(datatype, shape) {
  const count = elementCount(shape);
  if (datatype === 'BYTES') {
    return fc.array(fc.oneof(fc.string({ unit: 'binary' }), fc.uint8Array().map(bytesValueOf)), exactly(count));
  }
  return fc.uint8Array(exactly(count * widthOf(datatype))).map((bytes) => dataFromBytes(bytes, datatype, shape, ''));
}

export const anyTensor = fc
  .tuple(
    fc.string({ minLength: 1, unit: 'binary' }),
    fc.constantFrom(...datatypes),
    fc.array(fc.nat(3), { maxLength: 3 }),
  )
  .chain(([name, datatype, shape]) =>
    anyData(datatype, shape).map((data): Tensor => ({ name, datatype, shape, data })),
  );
export const anyTensors = fc.uniqueArray(anyTensor, { minLength: 1, maxLength: 4, selector: ({ name }) => name });
export const bits = (tensors: Tensor[]) =>
  tensors.map((tensor) => ({ ...tensor, data: dataToBytes(tensor).toString('hex') }));
export const values = (tensors: Tensor[]) => tensors.map((tensor) => ({ ...tensor, data: [...tensor.data] }));
export const fitsJson = ({ datatype, data }: Tensor) =>
  !isFloat(datatype) || !data.some((value) => Math.abs(value) === Infinity);
