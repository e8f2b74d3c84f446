import { deploymentSpecSchema } from '@slipway/specs';
import { expect, test } from 'vitest';
import { mergeSpec } from './spec.ts';

const current = deploymentSpecSchema.parse({
  modelUri: 'models:/churn@champion',
  followAlias: true,
  runtime: 'onnx',
  replicas: { min: 1, max: 2, concurrency: 3 },
  batching: { rowWise: true },
  endpoint: { rateLimit: { perSecond: 5, burst: 9 }, cache: {} },
  strategy: 'canary',
  canary: { steps: [5, 50] },
});
const after = (flags, from = current) => deploymentSpecSchema.parse(mergeSpec(from, flags));

test('what no flag mentions stays', () => {
  expect(after({})).toEqual(current);
  expect(after({ replicas: 4, maxBatchSize: 8 })).toEqual({
    ...current,
    replicas: { ...current.replicas, min: 4, max: 4 },
    batching: { ...current.batching, maxSize: 8 },
  });
  expect(after({ modelUri: 'models:/churn/1' }).followAlias).toBeUndefined();
});

test("a trial's flags choose its strategy, and another strategy drops them", () => {
  expect(after({ shadowPercent: 20 })).toMatchObject({ strategy: 'shadow', shadow: { percent: 20 } });
  expect(after({ strategy: 'recreate' }).canary).toBeUndefined();
  expect(after({ maxErrorRate: 0.1 }).canary).toMatchObject({ steps: [5, 50], maxErrorRate: 0.1 });
  expect(() => after({ strategy: 'rolling', canarySteps: [1] })).toThrow('strategy: canary');
});

test('--unset takes a setting back to its default, and a limit as a whole', () => {
  const spec = after({ unset: ['rate-limit', 'rate-burst', 'cache', 'runtime', 'concurrency', 'strategy'] });
  expect(spec.endpoint).toEqual({ access: 'private', maxBody: '64Mi', maxQueue: 1024, timeout: '60s' });
  expect([spec.runtime, spec.replicas.concurrency, spec.strategy]).toEqual([undefined, 8, 'rolling']);
  expect(after({ unset: ['cache-size', 'rate-burst'] }, spec)).toEqual(spec);
  expect(() => after({ unset: ['cach'] })).toThrow('cache');
  expect(() => after({ unset: ['cache'], cache: '1m' })).toThrow('Keep one');
});

test('parameters keep their types', () => {
  const param = ['size=8', 'half=true', 'task=fill-mask', 'tag="8"', 'zip=007'];
  expect(after({ param }).parameters).toEqual({ size: 8, half: true, task: 'fill-mask', tag: '8', zip: '007' });
});

test('a new deployment needs a model, unless it is a shared server', () => {
  expect(() => after({}, {})).toThrow('--model-uri');
  expect(after({ shared: '1Gi', runtime: 'onnx' }, {}).shared).toEqual({ memoryBudget: '1Gi' });
});
