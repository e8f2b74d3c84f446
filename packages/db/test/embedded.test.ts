import { mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { afterAll, expect, test } from 'vitest';
import { type EmbeddedPostgres, startEmbeddedPostgres } from '../src/embedded.ts';

// Made with mode 0700, like /root.
const parent = mkdtempSync(join(tmpdir(), 'slipway-embedded-'));
const options = { folder: join(parent, 'a folder'), password: "it's @ secret" };
let server: EmbeddedPostgres;

async function query(sql: string, url = server.url) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(sql).finally(() => client.end())).rows;
}

afterAll(async () => {
  await server?.stop();
  rmSync(parent, { recursive: true });
});

test('starts under a private folder, after a creation that was cut short', async () => {
  mkdirSync(join(options.folder, 'draft-cut', 'base'), { recursive: true });
  server = await startEmbeddedPostgres(options);
  expect(
    await query(`SELECT datname, datcollate, pg_encoding_to_char(encoding) AS encoding,
                 current_setting('listen_addresses') AS host FROM pg_database WHERE datname = current_database()`),
  ).toEqual([{ datname: 'slipway', datcollate: 'C', encoding: 'UTF8', host: '127.0.0.1' }]);
  expect(readdirSync(options.folder)).not.toContain('draft-cut');
  expect(statSync(parent).mode & 0o777).toBe(0o700);
  await query('CREATE TABLE kept AS SELECT 42 AS answer');
});

test('refuses a wrong password', async () => {
  const url = Object.assign(new URL(server.url), { password: 'wrong' }).href;
  await expect(query('SELECT 1', url)).rejects.toThrow('password authentication failed');
});

test('takes over from a server that was left running', async () => {
  const left = server;
  server = await startEmbeddedPostgres(options);
  await left.exited;
  expect(await query('SELECT * FROM kept')).toEqual([{ answer: 42 }]);
});

test('recovers from a kill, and spares a stranger that has the old process id', async () => {
  process.kill(server.pid, 'SIGKILL');
  await server.exited;
  writeFileSync(join(options.folder, 'data', 'postmaster.pid'), `${process.pid}\n`);
  server = await startEmbeddedPostgres({ ...options, port: server.port });
  expect(await query('SELECT * FROM kept')).toEqual([{ answer: 42 }]);
});
