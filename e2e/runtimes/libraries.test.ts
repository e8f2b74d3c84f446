/** The runtimes that take long to install, each with real models against its library's own answers. */
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { makeModels, tensor, useRuntimes } from '../support/runtimes.ts';

const { deploy, serve } = useRuntimes();

function useModels(runtime: string, models: Record<string, string>) {
  let made: string;
  beforeAll(async () => {
    made = await makeModels(runtime);
  }, 1_800_000);
  test.for(Object.entries(models))('its %s is served by %s, as the library answers', async ([model, chosen]) => {
    const { infer, calls, ...served } = await serve(made, model);
    expect(served).toMatchObject({ runtime: chosen, environment: { mismatches: [] } });
    const wrong = await infer({ inputs: [tensor('FP64', [1, 2], [1, 2])] });
    expect(wrong).toEqual({ status: 400, error: expect.stringMatching(/^inputs/) });
    expect((await infer(calls[0].request)).status).toBe(200);
  });
  return () => made;
}

describe('catboost', () => void useModels('catboost', { classifier: 'catboost', regressor: 'catboost' }));

describe('spark', () => void useModels('spark', { pipeline: 'spark', logistic: 'spark', clusters: 'spark' }));

describe('mlflow', () => {
  const made = useModels('mlflow', { pricing: 'mlflow', logistic: 'sklearn' });

  test('serves a flavour that has a runtime of its own, when it is named', async () => {
    expect((await serve(made(), 'logistic', { runtime: 'mlflow' })).runtime).toBe('mlflow');
  });
});

describe('tensorflow', () => {
  const made = useModels('tensorflow', { saved: 'tensorflow', logged: 'tensorflow', vision: 'tensorflow' });

  test("takes an image as Seldon's binData", async () => {
    const { calls, seldon } = await serve(made(), 'vision');
    const [{ request, answers }] = calls;
    const { data } = await seldon({ binData: request.inputs[0].data[0] });
    expect(data.tensor.values).toEqual(answers.predict.map((value: number) => expect.closeTo(value, 4)));
  });
});

describe('pytorch', () => {
  const made = useModels('pytorch', { weights: 'pytorch', logged: 'pytorch', vision: 'pytorch' });

  test('says what weights without their class lack', async () => {
    rmSync(join(made(), 'weights', 'network.py'));
    expect((await deploy(join(made(), 'weights'))).message).toMatch(/holds only weights.*class PyTorchModel/);
  });
});

describe('huggingface', () => {
  const made = useModels('huggingface', { classifier: 'huggingface', writer: 'huggingface' });

  test('answers the generate route', async () => {
    const [{ request, answers }] = JSON.parse(readFileSync(join(made(), 'writer.json'), 'utf8'));
    const { oip } = await deploy(join(made(), 'writer'), { parameters: { task: 'text-generation' } });
    const reply = await oip('/generate', { text_input: request.inputs[0].data[0], parameters: request.parameters });
    expect(reply.text_output).toBe(answers.text_output[0]);
  });
});
