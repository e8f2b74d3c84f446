import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseModelUri } from './model-uri.ts';

test.each([
  [' S3://models/a%20b/c\n', { scheme: 's3', bucket: 'models', path: 'a%20b/c', isFolder: false }],
  ['s3://models', { scheme: 's3', bucket: 'models', path: '', isFolder: true }],
  ['gs://my_models/cafe\u0301/', { scheme: 'gs', bucket: 'my_models', path: 'cafe\u0301', isFolder: true }],
  ['https://example.com/m.zip?sig=a%2Fb#top', { scheme: 'https', url: 'https://example.com/m.zip?sig=a%2Fb' }],
  ['hf://acme/net-1.5', { scheme: 'hf', repository: 'acme/net-1.5', revision: 'main', path: '' }],
  ['hf://acme/net@v1.0/onnx/', { scheme: 'hf', repository: 'acme/net', revision: 'v1.0', path: 'onnx' }],
  ['hf://acme/net@refs/pr/12/a', { scheme: 'hf', repository: 'acme/net', revision: 'refs/pr/12', path: 'a' }],
  ['hf://acme/net@team%2Ftry', { scheme: 'hf', repository: 'acme/net', revision: 'team/try', path: '' }],
  ['pvc://models/churn//3/', { scheme: 'pvc', volume: 'models', path: 'churn/3' }],
  ['nfs://filer:/exports/m', { scheme: 'nfs', server: 'filer', path: 'exports/m' }],
  ['models:/churn/3', { scheme: 'models', model: 'churn', version: 3 }],
])('%j is read', (uri, parsed) => {
  expect(parseModelUri(uri, 'modelUri')).toEqual(parsed);
});

test.each([
  ['s3:///m', 'must name a bucket'],
  ['s3://minio:9000/models/m', 'An endpoint goes in the modelSecret'],
  ['s3://id:key@models/m', 'must not hold a login'],
  ['s3:/models/m', 'needs two slashes'],
  ['https://me:pass@example.com/m', 'must not hold a login'],
  ['https://example.com/models/', 'must name one file'],
  ['http://example.com/m.onnx', 'must use https://'],
  ['hf://gpt2', 'must be like "hf://owner/name"'],
  ['hf://acme/net@../x', 'must be like "hf://owner/name"'],
  ['pvc://models/../other', 'cannot leave their folder'],
  ['nfs://filer/exports/ml/../hr', 'cannot leave their folder'],
  ['azure://models/m', 'Outside Slipway, use s3://'],
])('%j is refused with a fix', (uri, fix) => {
  expect(() => parseModelUri(uri, 'modelUri')).toThrow(fix);
});

test('any text is either refused by its field, or names a path that stays inside', () => {
  const schemes = fc.constantFrom('s3://bucket/', 'gs://', 'hf://a/b', 'pvc://a', 'nfs://a');
  const rests = fc.string({ unit: fc.constantFrom('/', '..', '.', 'a', '@', '\\', '\n', '%2e', '%2f', '%') });
  fc.assert(
    fc.property(schemes, rests, (scheme, rest) => {
      let path: string;
      try {
        ({ path } = parseModelUri(scheme + rest, 'uri'));
      } catch (error) {
        return void expect(error).toMatchObject({ code: 'BAD_USER_INPUT', field: 'uri' });
      }
      expect(path).not.toMatch(/(^|\/)\.\.(\/|$)|[\\\p{Cc}]/u);
    }),
    { seed: 1, numRuns: 1000 },
  );
});
