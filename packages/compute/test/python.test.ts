import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { installedPackages } from '../src/python/environment.ts';
import { ensureEnvironment, ensureUv, findPython } from '../src/python.ts';
import { buildVariables } from '../src/variables.ts';
import { scratchFolder, cacheFolder as sharedCache } from './support/local.ts';
import { writeWheel } from './support/wheels.ts';

const home = scratchFolder();
const wheel = writeWheel(home, 'greeting', '1.0');
const env = { ...process.env, UV_OFFLINE: '1' };

beforeAll(async () => {
  await ensureUv({ cacheFolder: sharedCache, env: buildVariables(), log: () => {}, signal: undefined });
});
afterAll(() => rmSync(home, { recursive: true }));

/** Has no environments yet, and borrows uv so that nothing is downloaded. */
function emptyCache(name: string): string {
  mkdirSync(join(home, name));
  symlinkSync(join(sharedCache, 'tools'), join(home, name, 'tools'));
  return join(home, name);
}

function pathWith(name: string, programs: Record<string, string>): { PATH: string } {
  mkdirSync(join(home, name));
  for (const [program, script] of Object.entries(programs)) {
    writeFileSync(join(home, name, program), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }
  return { PATH: join(home, name) };
}

test('an environment tells what its requirements were resolved to, once it is built', async () => {
  const [wanted, cacheFolder] = [{ python: null, requirements: [wheel] }, emptyCache('resolved')];
  expect(await installedPackages(wanted, cacheFolder)).toBeNull();
  await ensureEnvironment(wanted, { cacheFolder, env });
  expect(await installedPackages(wanted, cacheFolder)).toEqual([expect.stringMatching(/python3.*\/greeting-1\.0$/)]);
});

test('an environment is built once, however many ask for it together, and again if it breaks', async () => {
  const wanted = { python: null, requirements: [wheel] };
  const options = { cacheFolder: emptyCache('once'), env };
  const results = await Promise.all([1, 2, 3].map(() => ensureEnvironment(wanted, options)));
  const [{ python, folder }] = results;
  expect(results.filter(({ built }) => built)).toHaveLength(1);
  expect(results.map((result) => result.folder)).toEqual([folder, folder, folder]);
  expect(execFileSync(python, ['-c', 'import greeting; print(greeting.VERSION)'], { encoding: 'utf8' })).toBe('1.0\n');
  expect((await ensureEnvironment(wanted, options)).built).toBe(false);

  rmSync(python);
  expect((await ensureEnvironment(wanted, options)).built).toBe(true);
  expect(readdirSync(dirname(folder))).toHaveLength(2);
});

test("a failed build ends with uv's error and leaves nothing behind", async () => {
  const cacheFolder = emptyCache('failed');
  const building = ensureEnvironment({ python: null, requirements: ['greeting==2.0'] }, { cacheFolder, env });
  await expect(building).rejects.toThrow(/^The Python environment could not be built: .*greeting/s);
  expect(readdirSync(join(cacheFolder, 'environments'))).toEqual([]);
});

test('a cancelled build does not hold up the next', async () => {
  const wanted = { python: null, requirements: [] };
  const options = { cacheFolder: emptyCache('cancelled'), env };
  const cancel = new AbortController();
  const log = () => cancel.abort(new Error('cancelled'));
  await expect(ensureEnvironment(wanted, { ...options, signal: cancel.signal, log })).rejects.toThrow(/^cancelled$/);
  const lines: string[] = [];
  expect((await ensureEnvironment(wanted, { ...options, log: (line) => lines.push(line) })).built).toBe(true);
  expect(lines[0]).toMatch(/^Building/);
});

test('a missing Python gets one clear line', async () => {
  const bare = pathWith('bare', {});
  const line = 'Slipway needs Python 3.10 or newer, but there is no python3 on PATH. Install it and try again.';
  await expect(findPython(bare)).rejects.toMatchObject({ message: line });
  const building = ensureEnvironment({ python: null, requirements: [] }, { cacheFolder: join(home, 'new'), env: bare });
  await expect(building).rejects.toMatchObject({ message: `The Python environment could not be built: ${line}` });
});

test('an old Python is named, and one that is old or broken is passed over for a good one', async () => {
  const old = { python3: 'echo 3 8 /old/python', python: 'exit 127' };
  await expect(findPython(pathWith('old', old))).rejects.toThrow(/python3 is 3\.8\./);
  expect(await findPython(pathWith('mixed', { ...old, 'python3.12': 'echo 3 12 /new/python' }))).toBe('/new/python');
});
