import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Datatype, RunModel, Signature, Tensor, TensorData, TensorMetadata } from '@slipway/inference';
import { badInput, quote } from '@slipway/specs/errors';
import type { InferenceSession, Tensor as OnnxTensor } from 'onnxruntime-node';
import type { Device } from './config.ts';
import { causeOf, openSession, type SessionOptions } from './session.ts';

export interface Model extends Signature {
  /** Outputs that the protocol cannot carry, such as lists of maps. */
  omittedOutputs: string[];
  /** Whether every input and output leaves its first dimension open. */
  batchable: boolean;
  device: Device;
  run: RunModel;
}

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
} as const satisfies Record<Datatype, OnnxTensor.Type>;

const datatypeOf = new Map<string, Datatype>(
  Object.entries(onnxTypes).map(([datatype, type]) => [type, datatype as Datatype]),
);

function findModelFile(path: string): string {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found) throw new Error(`${path} does not exist.`);
  if (!found.isDirectory()) return path;
  // Copies made on macOS leave a hidden `._model.onnx` beside the real file.
  const files = readdirSync(path).filter((name) => /^[^.].*\.onnx$/i.test(name));
  if (files.includes('model.onnx')) return join(path, 'model.onnx');
  const [only, ...others] = files;
  if (!only) throw new Error("The model's folder has no .onnx file at its top level. Add one named model.onnx.");
  if (others.length > 0)
    throw new Error(`The model's folder has ${files.join(', ')}. Name the one to serve model.onnx.`);
  return join(path, only);
}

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
function feedOf({ datatype, data, shape }: Tensor): object {
  const raw = data instanceof Float16Array ? new Uint16Array(data.buffer, data.byteOffset, data.length) : data;
  return { type: onnxTypes[datatype], dims: shape, data: raw, location: 'cpu' };
}

export async function loadModel(path: string, options: SessionOptions): Promise<Model> {
  const { session, device } = await openSession(findModelFile(path), options);
  const { inputs, outputs } = signatureOf(session);
  const outputNames = outputs.map(({ name }) => name);

  const run: RunModel = async (request) => {
    const wanted = request.outputs ?? outputNames;
    const feeds = request.inputs.map((input) => [input.name, feedOf(input)]);
    const results = await session.run(Object.fromEntries(feeds), wanted, { logSeverityLevel: 4 }).catch((error) => {
      // The request fits the signature, so what the model refuses is its values: an index out of range, say.
      throw badInput('inputs', `the model could not run on these values. ${causeOf(error)}`);
    });
    return wanted.map((name): Tensor => {
      const { type, dims, data } = results[name] as OnnxTensor;
      return { name, datatype: datatypeOf.get(type) as Datatype, shape: [...dims], data: data as TensorData };
    });
  };

  return {
    inputs,
    outputs,
    omittedOutputs: session.outputNames.filter((name) => !outputNames.includes(name)),
    batchable: [...inputs, ...outputs].every(({ shape }) => shape[0] === -1),
    device,
    run,
  };
}
