import { expect, test } from 'vitest';
import { parseS3Url } from './s3-location.ts';

const keys = { AWS_ACCESS_KEY_ID: 'id', AWS_SECRET_ACCESS_KEY: 'secret' };

test('a URL gives the bucket, the prefix and the server', () => {
  expect(parseS3Url('s3://models//team/a/?endpoint=https://s3.example.com&region=eu-west-1', keys)).toMatchObject({
    bucket: 'models',
    prefix: 'team/a/',
    endpoint: 'https://s3.example.com',
    region: 'eu-west-1',
    createBucket: false,
    credentials: { accessKeyId: 'id', secretAccessKey: 'secret' },
  });
});

test('the SDK looks for credentials by itself only when told to', () => {
  expect(() => parseS3Url('s3://models', {})).toThrow('Set AWS_ACCESS_KEY_ID');
  expect(parseS3Url('s3://models?credentials=ambient', {}).credentials).toBeUndefined();
});

test.each([
  ['s3://id:secret@models', 'no credentials in it'],
  ['s3://models?endpont=x', 'no option "endpont"'],
  ['s3://models?endpoint=minio:9000', 'must be like https://'],
])('%s is refused', (url, error) => {
  expect(() => parseS3Url(url, keys)).toThrow(error);
});
