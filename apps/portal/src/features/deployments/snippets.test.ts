import { expect, test } from 'vitest';
import { snippetsFor } from './snippets.ts';

const target = {
  project: 'serve',
  name: 'chat',
  origin: 'https://slipway.test',
  url: 'https://models.test/serve/serve/v2/models/chat',
  grpcAddress: 'models.test:443',
  grpcTls: true,
  isPublic: false,
  speaksOpenAi: false,
  body: '{"inputs": [{"name": "x", "shape": [2, 2], "datatype": "BOOL", "data": [true, null, "true", 9007199254740993]}]}',
};

test('values keep their meaning in each language', () => {
  const { python, seldon } = snippetsFor(target);
  expect(python.code).toContain('[True, None, "true", 9007199254740993]');
  expect(seldon.code).toContain(`'{"data": {"ndarray": [[true, null], ["true", 9007199254740993]]}}'`);
  expect(seldon.code).toContain('https://models.test/seldon/serve/chat/api/v1.0/predictions');
});

test('a request that is long or not JSON is read from a file', () => {
  for (const body of ['"); import os #', JSON.stringify({ inputs: Array(1000).fill(0) })])
    expect(snippetsFor({ ...target, body }).http.code).toContain('request = json.load(open("request.json"))');
});

test('TLS, tokens and OpenAI appear only where they apply', () => {
  const closed = snippetsFor(target);
  expect(closed.http.code).toContain('("models.test/serve/serve", ssl=True)');
  expect(closed.grpc.code).toContain('("models.test:443", ssl=True)');
  expect(closed.openai).toBeUndefined();
  const open = snippetsFor({ ...target, isPublic: true, speaksOpenAi: true });
  expect(open.openai.code).toContain('https://models.test/serve/serve/v1/chat/completions');
  for (const { code } of Object.values(open)) expect(code).not.toContain('SLIPWAY_TOKEN');
});
