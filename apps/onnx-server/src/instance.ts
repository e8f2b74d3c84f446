import type { Datatype, RunModel, Signature, Tensor, TensorData, TensorMetadata } from '@slipway/inference';
import { badInput, quote } from '@slipway/specs/errors';
import type { InferenceSession, Tensor as OnnxTensor } from 'onnxruntime-node';
import type { Device } from './config.ts';
import { causeOf, openSession, type SessionOptions } from './session.ts';

/** One copy of a model in memory. */
export interface Instance extends Signature {
  /** Outputs that the protocol cannot carry, such as lists of maps. */
  omittedOutputs: string[];
  device: Device;
  run: RunModel;
  close(): Promise<void>;
}

/** Fatal only. Errors also arrive as exceptions. */
const RUN_OPTIONS = { logSeverityLevel: 4 } as const;

const onnxTypes = {
  BOOL: 'bool',
  UINT8: 'uint8',
  UINT16: 'uint16',
  UINT32: 'uint32',
  UINT64: 'uint64',
  INT8: 'int8',
  INT16: 'int16',
  INT32: 'int32',
  INT64: 'int64',
  FP16: 'float16',
  FP32: 'float32',
  FP64: 'float64',
  BYTES: 'string',
} as const satisfies Partial<Record<Datatype, OnnxTensor.Type>>;

const datatypeOf = new Map<string, Datatype>(
  Object.entries(onnxTypes).map(([datatype, type]) => [type, datatype as Datatype]),
);

function describe(value: InferenceSession.ValueMetadata): TensorMetadata | undefined {
  const datatype = value.isTensor ? datatypeOf.get(value.type) : undefined;
  if (!value.isTensor || !datatype) return undefined;
  return { name: value.name, datatype, shape: value.shape.map((size) => (typeof size === 'number' ? size : -1)) };
}

function signatureOf(session: InferenceSession): Signature {
  const inputs = session.inputMetadata.map((value) => {
    const input = describe(value);
    if (input) return input;
    throw new Error(`Input ${quote(value.name)} is not a plain tensor. Export the model with tensor inputs.`);
  });
  const outputs = session.outputMetadata.flatMap((value) => describe(value) ?? []);
  if (outputs.length === 0) {
    throw new Error('No output is a plain tensor. With skl2onnx, export with options={"zipmap": False}.');
  }
  return { inputs, outputs };
}

/** The native binding reads FP16 only as raw bits, which the library's Tensor class would turn back into floats. */
function feedOf({ datatype, data, shape }: Tensor, index: number): OnnxTensor {
  if (Array.isArray(data) && data.some((value) => typeof value !== 'string')) {
    throw badInput(`inputs[${index}]`, 'has bytes that are not UTF-8, but an ONNX model takes only text.');
  }
  const raw = data instanceof Float16Array ? new Uint16Array(data.buffer, data.byteOffset, data.length) : data;
  const type = onnxTypes[datatype as keyof typeof onnxTypes];
  return { type, dims: shape, data: raw, location: 'cpu' } as unknown as OnnxTensor;
}

function instanceOf(session: InferenceSession, device: Device): Instance {
  const { inputs, outputs } = signatureOf(session);
  const outputNames = outputs.map(({ name }) => name);

  const run: RunModel = async (request) => {
    const wanted = request.outputs ?? outputNames;
    const feeds = Object.fromEntries(request.inputs.map((input, index) => [input.name, feedOf(input, index)]));
    const results = await session.run(feeds, wanted, RUN_OPTIONS).catch((error) => {
      // The request fits the signature, so what the model refuses is its values: an index out of range, say.
      throw badInput('inputs', `the model could not run on these values. ${causeOf(error)}`);
    });
    return wanted.map((name): Tensor => {
      const { type, dims, data } = results[name] as OnnxTensor;
      return { name, datatype: datatypeOf.get(type) as Datatype, shape: dims as number[], data: data as TensorData };
    });
  };

  const omittedOutputs = session.outputNames.filter((name) => !outputNames.includes(name));
  return { inputs, outputs, omittedOutputs, device, run, close: () => session.release() };
}

/** Its calls run on the calling thread, which saves two hand-overs for each. */
export async function openInstance(file: string | Uint8Array, options: SessionOptions): Promise<Instance> {
  const { session, device } = await openSession(file, options);
  try {
    return instanceOf(session, device);
  } catch (error) {
    await session.release();
    throw error;
  }
}
