/** The unmodified clients of Triton and OpenAI, on a whole platform. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import OpenAI from 'openai';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { grpcAddressOf } from '../support/grpc.ts';
import { startPlatform } from '../support/platform.ts';
import { folderWith } from '../support/projects.ts';
import { chat, deploy, echo, identity, plain } from './protocols/models.ts';
import { useTritonclient } from './protocols/tritonclient.ts';

const TYPES = 'BOOL BYTES UINT8 UINT16 UINT32 UINT64 INT8 INT16 INT32 INT64 FP16 FP32 FP64'.split(' ');

const platform = await startPlatform();
afterAll(() => platform.stop());
beforeAll(() => deploy(platform, { onnx: identity(TYPES, [2]), echo, plain, chat }));

test('the API and `slipway up` name the gRPC address', async () => {
  const address = `127.0.0.1:${platform.settings.SLIPWAY_GRPC_PORT}`;
  expect(await grpcAddressOf(platform, 'demo', 'onnx')).toBe(address);
  expect(platform.up.seen.stdout).toContain(address);
});

describe.each(['http', 'grpc'])('tritonclient over %s', (transport) => {
  test('works with its defaults, for every datatype and each kind of server', async () => {
    expect(await useTritonclient(platform, transport, 'unary')).toBe('checked');
  });

  test('unloads and loads a deployment', async () => {
    expect(await useTritonclient(platform, transport, 'repository')).toBe('checked');
  });
});

test("tritonclient streams from each kind of server, and cancelling ends the model's work", async () => {
  const mark = join(folderWith(), 'cancelled');
  expect(await useTritonclient(platform, 'grpc', 'stream', mark)).toBe('checked');
  await expect.poll(() => existsSync(mark)).toBe(true);
});

test("OpenAI's client lists, chats and completes, whole and in pieces", async () => {
  const client = new OpenAI({ baseURL: `${platform.serveUrl}/serve/demo/v1`, apiKey: platform.token, maxRetries: 0 });
  expect((await client.models.list()).data.map(({ id }) => id)).toEqual(['chat']);
  const talk = { model: 'chat', messages: [{ role: 'user', content: 'a é' }] };
  const prompt = { model: 'chat@1', prompt: 'a é' };
  expect(await client.chat.completions.create(talk)).toMatchObject({
    model: 'chat',
    choices: [{ message: { content: 'a é' } }],
  });
  expect((await client.completions.create(prompt)).choices[0].text).toBe('a é');
  const deltas = await Array.fromAsync(await client.chat.completions.create({ ...talk, stream: true }));
  expect(deltas.map(({ choices }) => choices[0].delta.content)).toEqual(['a', 'é']);
  const texts = await Array.fromAsync(await client.completions.create({ ...prompt, stream: true }));
  expect(texts.map(({ choices }) => choices[0].text)).toEqual(['a', 'é']);
  await expect(client.chat.completions.create({ ...talk, model: 'onnx' })).rejects.toThrow(OpenAI.BadRequestError);
});
