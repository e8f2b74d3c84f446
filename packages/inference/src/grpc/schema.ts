/** The messages of `inference.GRPCInferenceService`, as far as Slipway reads or writes them. */
import { badInput, messageOf } from '@slipway/specs/errors';
import protobuf from 'protobufjs/light.js';
import { bufferOf } from '../binary.ts';

/** A field is its number and its type: `T[]` repeats, and `{T}` is a map from text. */
type Fields = Record<string, [number, string]>;

const model: Fields = { name: [1, 'string'], version: [2, 'string'] };
const described: Fields = { name: [1, 'string'], datatype: [2, 'string'], shape: [3, 'int64[]'] };
const exchanged: Fields = {
  modelName: [1, 'string'],
  modelVersion: [2, 'string'],
  id: [3, 'string'],
  parameters: [4, '{Parameter}'],
};

const messages = {
  Empty: {},
  /** The reply to each question about health. */
  Verdict: { yes: [1, 'bool'] },
  Model: model,
  ServerMetadata: { ...model, extensions: [3, 'string[]'] },
  TensorMetadata: described,
  ModelMetadata: {
    name: [1, 'string'],
    versions: [2, 'string[]'],
    platform: [3, 'string'],
    inputs: [4, 'TensorMetadata[]'],
    outputs: [5, 'TensorMetadata[]'],
  },
  Parameter: {
    bool: [1, 'bool'],
    int64: [2, 'int64'],
    string: [3, 'string'],
    double: [4, 'double'],
    uint64: [5, 'uint64'],
  },
  Contents: {
    bool: [1, 'bool[]'],
    int: [2, 'int32[]'],
    int64: [3, 'int64[]'],
    uint: [4, 'uint32[]'],
    uint64: [5, 'uint64[]'],
    fp32: [6, 'float[]'],
    fp64: [7, 'double[]'],
    bytes: [8, 'bytes[]'],
  },
  Tensor: { ...described, parameters: [4, '{Parameter}'], contents: [5, 'Contents'] },
  RequestedOutput: { name: [1, 'string'], parameters: [2, '{Parameter}'] },
  InferRequest: { ...exchanged, inputs: [5, 'Tensor[]'], outputs: [6, 'RequestedOutput[]'], raw: [7, 'bytes[]'] },
  InferResponse: { ...exchanged, outputs: [5, 'Tensor[]'], raw: [6, 'bytes[]'] },
  StreamResponse: { error: [1, 'string'], response: [2, 'InferResponse'] },
  ConfigInput: { name: [1, 'string'], dataType: [2, 'int32'], dims: [4, 'int64[]'] },
  ConfigOutput: { name: [1, 'string'], dataType: [2, 'int32'], dims: [3, 'int64[]'] },
  Config: {
    name: [1, 'string'],
    platform: [2, 'string'],
    maxBatchSize: [4, 'int32'],
    input: [5, 'ConfigInput[]'],
    output: [6, 'ConfigOutput[]'],
    transactionPolicy: [19, 'Verdict'],
    backend: [17, 'string'],
  },
  ConfigResponse: { config: [1, 'Config'] },
  /** These four have the names that they have over REST. */
  Duration: { count: [1, 'uint64'], ns: [2, 'uint64'] },
  Outcomes: { success: [1, 'Duration'], fail: [2, 'Duration'] },
  ModelStatistics: {
    ...model,
    last_inference: [3, 'uint64'],
    inference_count: [4, 'uint64'],
    inference_stats: [6, 'Outcomes'],
  },
  Statistics: { model_stats: [1, 'ModelStatistics[]'] },
  IndexRequest: { ready: [2, 'bool'] },
  IndexEntry: { ...model, state: [3, 'string'], reason: [4, 'string'] },
  Index: { models: [1, 'IndexEntry[]'] },
  /** Of the parameters only the names matter. */
  RepositoryRequest: { name: [2, 'string'], parameters: [3, '{Empty}'] },
} satisfies Record<string, Fields>;

export type MessageName = keyof typeof messages;

function describeField([id, type]: [number, string]): protobuf.IField | protobuf.IMapField {
  if (type.endsWith('[]')) return { id, type: type.slice(0, -2), rule: 'repeated' };
  return type.startsWith('{') ? { id, type: type.slice(1, -1), keyType: 'string' } : { id, type };
}

function describeMessage(name: string, fields: Fields): protobuf.IType {
  const type = {
    fields: Object.fromEntries(Object.entries(fields).map(([key, field]) => [key, describeField(field)])),
  };
  return name === 'Parameter' ? { ...type, oneofs: { kind: { oneof: Object.keys(fields) } } } : type;
}

const root = protobuf.Root.fromJSON({
  nested: Object.fromEntries(Object.entries(messages).map(([name, fields]) => [name, describeMessage(name, fields)])),
});

/** A 64-bit integer in two halves, which is how protobufjs keeps every digit. */
export interface Halves {
  low: number;
  high: number;
}

export function joinHalves({ low, high }: Halves, signed: boolean): bigint {
  return (BigInt(signed ? high | 0 : high >>> 0) << 32n) | BigInt(low >>> 0);
}

export function splitHalves(value: bigint): Halves {
  return { low: Number(BigInt.asIntN(32, value)), high: Number(BigInt.asIntN(32, value >> 32n)) };
}

export function encodeMessage(name: MessageName, message: object): Buffer {
  return bufferOf(root.lookupType(name).encode(message).finish());
}

/** A field that was not sent reads as its type's zero, or as null if it is a message. */
export function decodeMessage<Message>(name: MessageName, bytes: Uint8Array): Message {
  try {
    return root.lookupType(name).decode(bufferOf(bytes)) as Message;
  } catch (error) {
    throw badInput('message', `is not one of the Open Inference Protocol's (${messageOf(error)}).`);
  }
}

/** Estimates of what a decoded value takes. Numbers of 64 bits, bytes and messages each become an object. */
const NUMBER_BYTES = 16;
const LONG_BYTES = 64;
const OBJECT_BYTES = 160;
const FIXED_WIDTHS: Record<string, number> = { float: 4, double: 8 };
const LENGTH_DELIMITED = 2;

function countPacked(type: string, packed: Uint8Array): number {
  const width = FIXED_WIDTHS[type];
  if (width) return Math.ceil(packed.length / width);
  let count = 0;
  for (let at = 0; at < packed.length; at++) if ((packed[at] as number) < 0x80) count++;
  return count;
}

function weighField(type: string, content: Uint8Array | undefined): number {
  const each = type.endsWith('int64') ? LONG_BYTES : NUMBER_BYTES;
  if (!content) return each;
  if (type in messages) return OBJECT_BYTES + bytesToDecode(type as MessageName, content);
  const whole = type === 'bytes' || type === 'string' || type.startsWith('{');
  return whole ? OBJECT_BYTES + content.length : each * countPacked(type, content);
}

/** The memory that decoding will take, found without taking it. One byte of typed contents can become an object. */
export function bytesToDecode(name: MessageName, bytes: Uint8Array): number {
  const { fieldsById } = root.lookupType(name);
  const reader = protobuf.Reader.create(bufferOf(bytes));
  let total = 0;
  try {
    while (reader.pos < reader.len) {
      const tag = reader.uint32();
      const content = (tag & 7) === LENGTH_DELIMITED ? reader.bytes() : void reader.skipType(tag & 7);
      const field = fieldsById[tag >>> 3];
      total += field ? weighField(field.map ? `{${field.type}}` : field.type, content) : OBJECT_BYTES;
    }
  } catch {
    // Decoding stops here too, and says why.
  }
  return total;
}
