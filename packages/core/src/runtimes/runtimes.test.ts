import { expect, test } from 'vitest';
import { launchOf } from './launch.ts';
import { checkParameters } from './parameters.ts';
import { chooseRuntime, runtimeNamed, withBuiltIn } from './runtimes.ts';

const runtimes = withBuiltIn([]);
const chosenFor = (files: string, name?: string) => chooseRuntime(runtimes, name, files.split(' ')).name;

test.each([
  ['onnx', 'Churn.ONNX'],
  ['onnx', 'config.pbtxt 1/model.onnx 2/model.onnx'],
  ['onnx', 'churn/config.pbtxt churn/1/model.onnx'],
  ['triton', 'config.pbtxt 1/model.plan'],
  ['triton', 'a/config.pbtxt a/1/model.onnx b/config.pbtxt b/1/model.py'],
  ['sklearn', 'churn.pkl'],
  ['sklearn', 'MLmodel model.pkl conda.yaml requirements.txt'],
  ['xgboost', 'model.json requirements.txt'],
  ['lightgbm', 'model.txt requirements.txt'],
  ['catboost', 'churn.cbm'],
  ['mlflow', 'MLmodel python_model.pkl'],
  ['mlflow', 'MLmodel model.xgb'],
  ['mlflow', 'MLmodel data/model.pth data/pickle_module_info.txt'],
  ['huggingface', 'config.json model.safetensors tf_model.h5 tokenizer.json'],
  ['spark', 'metadata/part-00000 stages/0_a/metadata/part-00000'],
  ['tensorflow', 'saved_model.pb variables/variables.index'],
  ['tensorflow', 'MLmodel tfmodel/saved_model.pb'],
  ['pytorch', 'network.py weights.pth'],
  ['pytorch', 'MLmodel data/network.py data/model.pth'],
  ['python', 'Model.py model.joblib weights.pt model.onnx'],
  ['mlserver', 'model-settings.json models.py model.joblib'],
])('%s is chosen for %s', (runtime, files) => {
  expect(chosenFor(files)).toBe(runtime);
});

test('an unknown layout is told what was found and what each runtime expects', () => {
  const refusal = () => chosenFor('saved/model.joblib notes.md');
  expect(refusal).toThrow('no runtime can serve these files: saved/model.joblib, notes.md.');
  for (const { name } of runtimes) expect(refusal).toThrow(new RegExp(`${name}(, when named,)? expects \\S`));
});

test('a runtime that is named takes more layouts, and names the right one for any other', () => {
  expect(chosenFor('config.json model.safetensors', 'vllm')).toBe('vllm');
  expect(chosenFor('model.bst', 'lightgbm')).toBe('lightgbm');
  expect(() => chosenFor('model.cbm', 'sklearn')).toThrow(/sklearn expects model.joblib.*They suit catboost/);
});

test('parameters are checked, and each becomes one whole argument', () => {
  const vllm = runtimeNamed(runtimes, 'vllm');
  const facts = { name: 'chat', revision: 1, device: 'cuda', devices: 2 };
  const given = { maxModelLen: 4096, quantization: '{model} --x', enforceEager: true, trustRemoteCode: false };
  expect(launchOf(vllm, facts, checkParameters(vllm, given)).command.slice(-5)).toEqual([
    '--served-model-name=chat',
    '--tensor-parallel-size=2',
    '--max-model-len=4096',
    '--quantization={{model} --x',
    '--enforce-eager',
  ]);
  expect(() => checkParameters(vllm, { maxModelLength: 1 })).toThrow('"maxModelLen"');
  expect(() => checkParameters(vllm, { maxModelLen: '4k' })).toThrow('must be a whole number');
});
