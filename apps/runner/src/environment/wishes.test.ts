import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { deflateSync, gzipSync } from 'node:zlib';
import { afterAll, expect, test } from 'vitest';
import { spell } from './requirement.ts';
import { readWishes } from './wishes.ts';

const scratch = mkdtempSync(join(tmpdir(), 'slipway-wishes-'));
afterAll(() => rmSync(scratch, { recursive: true }));

async function wishesOf(files: Record<string, string | Buffer>) {
  const folder = mkdtempSync(join(scratch, 'model-'));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  const { python, packages, unreadable } = await readWishes(folder, Object.keys(files));
  return { python: python?.version, packages: packages.map(spell), unreadable: unreadable.map(({ line }) => line) };
}

const PLAIN = 'scikit-learn==1.3.2\nnumpy>=1.24,<2\n';

test.each([
  ['as it is', PLAIN],
  ['by Notepad', `\uFEFF${PLAIN.replaceAll('\n', '\r\n')}`],
  ["by PowerShell's >", Buffer.from(`\uFEFF${PLAIN.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['by hand', '# café\n\n  Scikit_Learn == 1.3.2   # trained with\nnumpy (>= 1.24, < 2)'],
  [
    'by pip-compile',
    '--index-url x\nscikit-learn==1.3.2+local \\\n  --hash=sha256:ab \\\n  --hash=sha256:cd\nnumpy>=1.24,<2',
  ],
])('requirements.txt reads the same when written %s', async (_, text) => {
  expect(await wishesOf({ 'requirements.txt': text })).toEqual({ packages: PLAIN.trim().split('\n'), unreadable: [] });
});

test("includes are followed among the model's own files, and what is on no index is set aside", async () => {
  writeFileSync(join(scratch, 'outside.txt'), 'outsider');
  const others = ['-r ../outside.txt', '-e .', 'wheels/a-1-py3-none-any.whl', 'b @ https://example.com/b.zip', 'c=1'];
  const files = {
    'requirements.txt': ['-r more/base.txt', ...others].join('\n'),
    'more/base.txt': "-r ../requirements.txt\nray[serve]~=2.0 ; sys_platform == 'linux'",
  };
  expect(await wishesOf(files)).toEqual({
    packages: ["ray[serve]~=2.0 ; sys_platform == 'linux'"],
    unreadable: others,
  });
});

test("MLflow's and conda's files give Python and, without a requirements.txt, the packages", async () => {
  const conda = 'dependencies: [python=3.9.2, pip<=23, conda-forge::pytorch=2.1=cpu_0, scipy>=1, {pip: [six==1.16.0]}]';
  expect(await wishesOf({ 'conda.yaml': conda })).toMatchObject({
    python: '3.9',
    packages: ['torch==2.1.*', 'scipy>=1', 'six==1.16.0'],
  });
  const logged = { 'conda.yaml': conda, 'python_env.yaml': 'python: 3.10', 'requirements.txt': 'idna' };
  expect(await wishesOf(logged)).toMatchObject({ python: '3.10', packages: ['idna'] });
  await expect(wishesOf({ 'conda.yaml': 'dependencies: [' })).rejects.toThrow("The model's conda.yaml cannot be read.");
});

test('a pickle asks for the scikit-learn that wrote it, unless the requirements say otherwise', async () => {
  // The stamp straddles two chunks of the file.
  const stamped = (version: string) =>
    Buffer.from(`\x80\x04${'.'.repeat(65_520)}\x8c\x10_sklearn_version\x94\x8c\x05${version}\x94ub.`, 'latin1');
  for (const pack of [(bytes: Buffer) => bytes, gzipSync, deflateSync])
    expect((await wishesOf({ 'model.joblib': pack(stamped('1.5.2')) })).packages).toEqual(['scikit-learn==1.5.2']);
  const old = { 'model.pkl': stamped('1.2.2') };
  expect((await wishesOf(old)).packages).toEqual(['scikit-learn==1.2.2', 'numpy<2']);
  expect((await wishesOf({ ...old, 'requirements.txt': PLAIN })).packages).toEqual(PLAIN.trim().split('\n'));
  expect((await wishesOf({ 'model.pkl': gzipSync('cut').subarray(0, 12) })).packages).toEqual([]);
});
