import { checkManifest, deploymentSpecSchema } from '@slipway/specs';
import { expect, test } from 'vitest';
import { deployCommand } from './command.ts';
import { deploymentManifest, draftOf, newDraft } from './draft.ts';

const saved = deploymentSpecSchema.parse({
  modelUri: 'models:/digits@champion',
  followAlias: true,
  runtime: 'huggingface',
  parameters: { task: 'fill-mask', size: 8, tag: '8', half: false },
  requirements: ['torch==2.4'],
  batching: { rowWise: false },
  env: { KEY: { secret: 'db', key: 'password' } },
  priority: 'high',
  replicas: { min: 0, max: 3 },
  endpoint: { access: 'public', rateLimit: { perSecond: 5, burst: 9 }, cache: {} },
  strategy: 'canary',
  canary: { steps: [5, 50], maxErrorRate: 0 },
});
const before = draftOf('digits', saved);
const edited = (settings, from = before) => ({ ...from, settings: { ...from.settings, ...settings } });
const specOf = (draft) => checkManifest(deploymentManifest('demo', draft)).value.spec;
const plain = draftOf('digits', { ...saved, parameters: undefined, env: {} });
const lineFor = (settings) => deployCommand('demo', edited(settings, plain), plain).replace(/^.* deploy digits /, '');

test('a form that nobody touched saves what it was given', () => {
  expect(specOf(before)).toEqual(saved);
  for (const spec of [
    { container: { image: 'r', command: ['serve'] } },
    { runtime: 'onnx', shared: { memoryBudget: '1Gi' } },
    { modelUri: 'files:///a', server: 'pool' },
  ].map((fields) => deploymentSpecSchema.parse(fields)))
    expect(specOf(draftOf('one', spec))).toEqual(spec);
});

test('what no longer applies is left out', () => {
  const spec = specOf(edited({ 'model-uri': 'models:/digits/1', strategy: 'recreate', 'rate-limit': '', cache: '' }));
  expect([spec.followAlias, spec.canary, spec.endpoint.rateLimit, spec.endpoint.cache]).toEqual(
    Array(4).fill(undefined),
  );
  const hosted = specOf({ ...edited({ server: 'pool' }), hosting: 'hosted' });
  expect(hosted).toMatchObject({ server: 'pool', replicas: { min: 1 } });
  expect([hosted.env, hosted.requirements]).toEqual([{}, undefined]);
});

test("an edit's command names what changed, and gives way to apply when no flag can say it", () => {
  expect(lineFor({ replicas: 1, 'canary-steps': '1%, 20' })).toBe(
    '--model-uri models:/digits@champion --replicas 1 --canary-steps 1,20 --wait',
  );
  expect(lineFor({ 'model-uri': 'models:/digits/1', runtime: '*', 'rate-limit': '', strategy: 'rolling' })).toBe(
    '--model-uri models:/digits/1 --no-follow --unset runtime --unset rate-limit --strategy rolling --wait',
  );
  expect(deployCommand('demo', { ...before, env: [] }, before)).toBe('slipway apply -f deployment.yaml --wait');
  expect(deployCommand('demo', newDraft('', {}))).toBe('slipway -p demo deploy NAME --model-uri URI --wait');
});
