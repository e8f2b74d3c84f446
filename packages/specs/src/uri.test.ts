import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseArtifactUri } from './uri.ts';

test.each([
  ['models:/churn/3', { scheme: 'models', model: 'churn', version: 3 }],
  ['models:/Churn.v2/latest/', { scheme: 'models', model: 'Churn.v2', version: 'latest' }],
  [' MODELS://churn@champion\n', { scheme: 'models', model: 'churn', alias: 'champion' }],
  ['models:/My model@2/Production', { scheme: 'models', model: 'My model@2', stage: 'PRODUCTION' }],
  ['models:/churn@latest', { scheme: 'models', model: 'churn', version: 'latest' }],
  ['models:/a@b@größe', { scheme: 'models', model: 'a@b', alias: 'größe' }],
  ['datasets:/sales/latest/2026/', { scheme: 'datasets', dataset: 'sales', version: 'latest', path: '2026' }],
  ['jobs:/job-1/model/model.onnx', { scheme: 'jobs', job: 'job-1', path: 'model/model.onnx' }],
  ['files:///my models//a%20b/', { scheme: 'files', path: 'my models/a%20b' }],
  ['phfs:///m', { scheme: 'files', path: 'm' }],
])('%j is read', (uri, parsed) => {
  expect(parseArtifactUri(uri, 'modelUri')).toEqual(parsed);
});

test.each([
  ['./model.joblib', 'Upload a local file first'],
  ['C:\\models\\m.onnx', 'is not a URI'],
  ['file:///etc/hostname', 'the scheme "file" is not supported. Use models:/'],
  ['models:/churn', 'must name a version or an alias'],
  ['models:/churn/3/extra', 'must name a version or an alias'],
  ['models:/churn/99999999999', 'must name a version or an alias'],
  ['datasets:/sales/a.csv', 'must name a dataset and a version'],
  ['jobs:/job-1', 'must name a job and one of its outputs'],
  ['jobs:/job-1/../job-2/model', 'cannot leave their folder'],
  ['files:///../other/m', 'cannot leave their folder'],
])('%j is refused with a fix', (uri, fix) => {
  expect(() => parseArtifactUri(uri, 'modelUri')).toThrow(fix);
});

test('any text is either refused by its field, or names a path that stays inside', async () => {
  const schemes = fc.constantFrom('models:/', 'datasets:/a/1/', 'jobs:/', 'files:///', 'phfs:', '');
  const rests = fc.string({ unit: fc.constantFrom('/', '..', '.', 'a', '1', '@', '\\', '\n', '\0', '%2e', ' ') });
  await fc.assert(
    fc.property(schemes, rests, (scheme, rest) => {
      let path: string;
      try {
        const parsed = parseArtifactUri(scheme + rest, 'uri');
        path = 'path' in parsed ? parsed.path : '';
      } catch (error) {
        return void expect(error).toMatchObject({ code: 'BAD_USER_INPUT', field: 'uri' });
      }
      expect(path).not.toMatch(/^\/|(^|\/)\.\.(\/|$)|[\\\p{Cc}]/u);
    }),
    { seed: 1, numRuns: 1000 },
  );
});
