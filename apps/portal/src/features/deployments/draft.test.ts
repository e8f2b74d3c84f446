import { checkManifest } from '@slipway/specs';
import { expect, test } from 'vitest';
import { blankDeployment, deployCommand, deploymentManifest } from './draft.ts';

const env = [{ id: '1', name: 'KEY', from: 'secret', value: 'db:password' }];
const before = { ...blankDeployment, name: 'digits', modelUri: 'models:/digits/1', replicas: 2, maxReplicas: 3, env };

test('the manifest is valid, and keeps the most replicas above the fewest', () => {
  const { value } = checkManifest(deploymentManifest('demo', { ...before, replicas: 4, maxSize: '' }));
  expect(value.spec).toMatchObject({
    replicas: { min: 4, max: 4 },
    batching: { maxSize: 64 },
    env: { KEY: { secret: 'db', key: 'password' } },
  });
});

test("an edit's command names a return to the default, and gives way to apply when no flag can say it", () => {
  expect(deployCommand('demo', { ...before, replicas: 1 }, before)).toBe(
    'slipway -p demo deploy digits --model-uri models:/digits/1 --replicas 1 --secret-env KEY=db:password --wait',
  );
  expect(deployCommand('demo', { ...before, env: [] }, before)).toBe('slipway apply -f deployment.yaml --wait');
});

test('an edit goes on following the alias, unless it names one version', () => {
  const following = { ...before, env: [], modelUri: 'models:/digits@champion', followAlias: true };
  expect(deploymentManifest('demo', { ...following, replicas: 3 }).spec.followAlias).toBe(true);
  const pinned = { ...following, modelUri: 'models:/digits/1' };
  expect(deploymentManifest('demo', pinned).spec).not.toHaveProperty('followAlias');
  expect(deployCommand('demo', pinned, following)).toContain('--model-uri models:/digits/1 --no-follow');
});
