import { expect, test } from 'vitest';
import { readMlModel, readRequirements } from './model-files.ts';

const MLMODEL = `flavors:
  sklearn: { sklearn_version: 1.5.2 }
  python_function: { loader_module: mlflow.sklearn }
signature:
  inputs: '[{"type": "double", "name": "größe", "required": true}, {"type": "array",
    "items": {"type": "string"}, "name": 0, "required": false}]'
  outputs: '[{"type": "tensor", "tensor-spec": {"dtype": "int64", "shape": [-1, 3]}}]'
  params: '[{"name": "cut", "type": "double", "default": NaN, "shape": null}]'
`;
const REQUIREMENTS = `# Für das Modell
--index-url https://example.com/simple
numpy==2.1 \\
    --hash=sha256:00

pandas ; python_version > "3.9"  # why
-r more.txt
lib @ https://example.com/lib.zip#sha256=00`;

const savings = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a BOM and CRLF': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`),
  'UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'Windows-1252': (text) => Buffer.from(text, 'latin1'),
};

test.each(Object.entries(savings))('files saved as %s are read', (_, save) => {
  expect(readMlModel(save(MLMODEL))).toEqual({
    flavors: ['python_function', 'sklearn'],
    signature: {
      inputs: [
        { name: 'größe', type: 'double', shape: null, required: true },
        { name: '0', type: 'array<string>', shape: null, required: false },
      ],
      outputs: [{ name: null, type: 'int64', shape: [-1, 3], required: true }],
      params: [{ name: 'cut', type: 'double', shape: null, required: false }],
    },
  });
  expect(readRequirements(save(REQUIREMENTS)).requirements).toEqual([
    'numpy==2.1',
    'pandas ; python_version > "3.9"',
    '-r more.txt',
    'lib @ https://example.com/lib.zip#sha256=00',
  ]);
});

test.each(["'[{'", '[3]'])('a signature of %s is told of, and leaves the flavours', (inputs) => {
  expect(readMlModel(Buffer.from(`flavors: { onnx: {} }\nsignature: { inputs: ${inputs} }`))).toEqual({
    flavors: ['onnx'],
    problem: expect.stringMatching(/^MLmodel: signature/),
  });
});
