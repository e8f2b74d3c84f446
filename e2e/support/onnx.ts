import { node, onnxFile, tensor } from '../../apps/onnx-server/test/onnx-file.ts';

const modelOf = (operator: string) =>
  onnxFile({
    inputs: [tensor('x', 'FP32', ['rows', 1])],
    nodes: [node(operator, ['x', 'x'], 'y')],
    outputs: [tensor('y', 'FP32', ['rows', 1])],
  });

/** Two models that agree on 0 and 2, and on nothing else. */
export const tinyModels = { 'double/model.onnx': modelOf('Add'), 'square/model.onnx': modelOf('Mul') };

export const requestOf = (x: number) =>
  JSON.stringify({ inputs: [{ name: 'x', shape: [1, 1], datatype: 'FP32', data: [x] }] });
