import { expect, test } from 'vitest';
import { withoutDuplicateWeights } from './hub-weights.ts';

test.each([
  [
    ['config.json', 'model.safetensors', 'spiece.model', '2_Dense/pytorch_model.bin'],
    [
      'pytorch_model.bin',
      'tf_model.h5',
      'flax_model.msgpack',
      'rust_model.ot',
      '64.tflite',
      'onnx/model.onnx',
      'coreml/a/b.bin',
    ],
  ],
  [
    ['model-00001-of-00002.safetensors', 'model.safetensors.index.json'],
    ['pytorch_model-00001-of-00002.bin', 'pytorch_model.bin.index.json', 'original/consolidated.00.pth'],
  ],
  [
    ['unet/diffusion_pytorch_model.safetensors', 'vae/diffusion_pytorch_model.bin'],
    ['unet/diffusion_pytorch_model.fp16.bin'],
  ],
  [['adapter_model.safetensors', 'pytorch_model.bin'], ['adapter_model.bin']],
  [['pytorch_model.bin', 'tf_model.h5', 'onnx/model.onnx'], []],
])('%j is kept, and %j is not', (kept, skipped) => {
  const files = [...kept, ...skipped].map((path) => ({ path }));
  expect(withoutDuplicateWeights(files).map(({ path }) => path)).toEqual(kept);
});
