/** The real Triton streams only in its own dialect, which the router translates for every other caller. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventsIn } from '../../apps/router/test/protocols/support.ts';
import { folderWith } from '../support/projects.ts';
import { tensor, useRuntimes } from '../support/runtimes.ts';

const CONFIG = `
backend: "python"
model_transaction_policy { decoupled: true }
input [{ name: "text_input", data_type: TYPE_STRING, dims: [1] }]
output [{ name: "text_output", data_type: TYPE_STRING, dims: [1] }]
instance_group [{ kind: KIND_CPU }]
`;
const { deploy, platform } = useRuntimes();

test('a decoupled model generates and streams in both dialects', async () => {
  const model = readFileSync(new URL('../support/models/triton_words.py', import.meta.url));
  const { name, state, message, oip } = await deploy(folderWith({ 'config.pbtxt': CONFIG, '1/model.py': model }));
  expect(state, message).toBe('READY');
  async function stream(route: string, body: object, signal?: AbortSignal) {
    const { serveUrl, token } = platform();
    const init = { method: 'POST', body: JSON.stringify(body), headers: { authorization: `Bearer ${token}` }, signal };
    return eventsIn(await fetch(`${serveUrl}/serve/demo/v2/models/${name}/${route}`, init));
  }
  const tensors = (text: string) => ({ inputs: [tensor('BYTES', [1], [text], 'text_input')] });
  const said = (text: string) => ({ model_name: name, outputs: [tensor('BYTES', [1], [text], 'text_output')] });

  expect(await oip('/config')).toMatchObject({ name, model_transaction_policy: { decoupled: true } });
  expect(await oip('/generate', { text_input: 'é' })).toMatchObject({ model_name: name, text_output: 'é' });
  expect(await oip('/generate', tensors('é'))).toMatchObject(said('é'));
  expect(await Array.fromAsync(await stream('infer_stream', tensors('a b')))).toMatchObject([said('a'), said('b')]);
  expect(await Array.fromAsync(await stream('generate_stream', { text_input: 'a fail' }))).toMatchObject([
    { text_output: 'a' },
    { error: expect.stringContaining('The model gave up.') },
  ]);

  const mark = join(folderWith(), 'cancelled');
  const leaving = new AbortController();
  const pieces = await stream('generate_stream', { text_input: `hold:${mark}` }, leaving.signal);
  expect((await pieces.next()).value.text_output).toBe('more');
  leaving.abort();
  await expect.poll(() => existsSync(mark), { timeout: 20_000 }).toBe(true);
});
