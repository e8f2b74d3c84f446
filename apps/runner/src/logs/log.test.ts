import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { logBatchSchema, MAX_LOG_BATCH_BYTES } from '@slipway/specs';
import { afterAll, expect, test } from 'vitest';
import { Log } from './log.ts';

const folder = mkdtempSync(join(tmpdir(), 'slipway-spool-'));
afterAll(() => rmSync(folder, { recursive: true }));

function heldUpGateway() {
  const { promise: returned, resolve: comeBack } = Promise.withResolvers<void>();
  const texts: string[] = [];
  const sizes: number[] = [];
  async function sendLogs(batch: string | Buffer) {
    await returned;
    sizes.push(batch.length);
    texts.push(...logBatchSchema.parse(JSON.parse(batch.toString())).lines.map(({ text }) => text));
  }
  return { sendLogs, comeBack, texts, sizes };
}

test.each([
  ['is full', folder, 1000],
  ['cannot be written', join(folder, 'missing'), undefined],
])('when the spool %s, the writer waits and nothing is lost', async (_, spool, capacity) => {
  const gateway = heldUpGateway();
  const log = new Log(gateway, spool, null, capacity);
  const lines = Array.from({ length: 7000 }, (_, index) => `line ${index}`);
  log.note(lines.join('\n'));
  const room = log.room(new AbortController().signal).then(() => 'room');
  expect(await Promise.race([room, new Promise((resolve) => setImmediate(resolve, 'waiting'))])).toBe('waiting');

  gateway.comeBack();
  await room;
  await log.close();
  expect(gateway.texts).toEqual(lines);
  expect(readdirSync(folder)).toEqual([]);
});

test('batches fit the gateway even when every character needs an escape', async () => {
  const gateway = heldUpGateway();
  const log = new Log(gateway, folder, null);
  log.note('\u0001'.repeat(2_000_000));
  gateway.comeBack();
  await log.close();
  expect(gateway.texts.join('')).toHaveLength(2_000_000);
  expect(Math.max(...gateway.sizes)).toBeLessThan(MAX_LOG_BATCH_BYTES);
});
