// Just enough of the protobuf wire format and of onnx.proto to write small models without Python.

type Fields = Record<number, number | string | Buffer | (number | string | Buffer)[]>;

function varint(value: number): number[] {
  return value < 128 ? [value] : [(value % 128) + 128, ...varint(Math.floor(value / 128))];
}

function message(fields: Fields): Buffer {
  const parts = Object.entries(fields).flatMap(([field, values]) =>
    [values].flat().map((value) => {
      if (typeof value === 'number') return Buffer.from([...varint(Number(field) * 8), ...varint(value)]);
      const bytes = Buffer.from(value);
      return Buffer.concat([Buffer.from([...varint(Number(field) * 8 + 2), ...varint(bytes.length)]), bytes]);
    }),
  );
  return Buffer.concat(parts);
}

const elementTypes = {
  FP32: 1,
  UINT8: 2,
  INT8: 3,
  UINT16: 4,
  INT16: 5,
  INT32: 6,
  INT64: 7,
  BYTES: 8,
  BOOL: 9,
  FP16: 10,
  FP64: 11,
  UINT32: 12,
  UINT64: 13,
  BF16: 16,
};
export type ElementType = keyof typeof elementTypes;

function tensorType(type: ElementType, shape: (number | string)[]): Buffer {
  const dimensions = shape.map((size) => message(typeof size === 'number' ? { 1: size } : { 2: size }));
  return message({ 1: message({ 1: elementTypes[type], 2: message({ 1: dimensions }) }) });
}

/** A size given as text is left open. */
export function tensor(name: string, type: ElementType, shape: (number | string)[]): Buffer {
  return message({ 1: name, 2: tensorType(type, shape) });
}

export function sequence(name: string, type: ElementType, shape: (number | string)[]): Buffer {
  return message({ 1: name, 2: message({ 4: message({ 1: tensorType(type, shape) }) }) });
}

export function node(
  operator: string,
  inputs: string[],
  output: string,
  integers: Record<string, number> = {},
): Buffer {
  const attributes = Object.entries(integers).map(([name, value]) => message({ 1: name, 3: value, 20: 2 }));
  return message({ 1: inputs, 2: output, 4: operator, 5: attributes });
}

export function weights(name: string, shape: number[], values: Float32Array): Buffer {
  return message({ 1: shape, 2: elementTypes.FP32, 8: name, 9: Buffer.from(values.buffer) });
}

type Graph = Record<'inputs' | 'nodes' | 'outputs', Buffer[]> & { constants?: Buffer[] };

export function onnxFile({ inputs, nodes, outputs, constants = [] }: Graph): Buffer {
  const graph = message({ 1: nodes, 2: 'test', 5: constants, 11: inputs, 12: outputs });
  return message({ 1: 8, 7: graph, 8: message({ 2: 17 }) });
}

/** Answers `value` for each index in `x`, from a table of so many bytes. */
export function lookupModel(value: number, bytes = 64): Buffer {
  return onnxFile({
    inputs: [tensor('x', 'INT64', ['rows'])],
    constants: [weights('table', [bytes / 4], new Float32Array(bytes / 4).fill(value))],
    nodes: [node('Gather', ['table', 'x'], 'y')],
    outputs: [tensor('y', 'FP32', ['rows'])],
  });
}
