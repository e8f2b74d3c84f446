import { execFile } from 'node:child_process';
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { repository } from '../support/cli.ts';
import { startPlatform } from '../support/platform.ts';
import { folderWith } from '../support/projects.ts';

/** A user's shell: the machine's own Node, and none of what the clone's scripts have set. */
const PATH = process.env.PATH.split(delimiter)
  .filter((folder) => !folder.startsWith(repository))
  .join(delimiter);
const ofTheClone = /^(npm_(?!config_(registry|cafile))|ONNXRUNTIME_|NODE_ENV$|VITEST|SLIPWAY_)/;
const env = { ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !ofTheClone.test(name))), PATH };

const run = async (cwd: string, program: string, ...args: string[]) =>
  (await promisify(execFile)(program, args, { cwd, env, maxBuffer: 2 ** 26 })).stdout;

async function expectMainJob(program: string, installed: string): Promise<void> {
  const platform = await startPlatform({ demo: true, program, env: { PATH } });
  onTestFinished(platform.stop);
  expect(platform.up.seen.stdout).toContain('was shown a handwritten 7 and answered 7');
  expect(platform.up.seen.stdout).not.toContain(repository);

  const page = await (await fetch(`${platform.url}/sign-in`)).text();
  const [script] = /\/_next\/static\/[^"]+\.js/.exec(page);
  expect((await fetch(platform.url + script)).status).toBe(200);

  const { id } = await platform.json(['get', 'job', 'train-digits'], { program });
  await platform.json(['deploy', 'onnx', '--model-uri', `jobs:/${id}/onnx`, '--wait'], { program });
  const request = join(installed, 'examples', 'digits', 'request.json');
  expect((await platform.json(['predict', 'onnx', request], { program })).outputs[0].data).toEqual([7]);

  const flow = join(repository, 'e2e', 'journeys', 'python', 'daily', 'flow.py');
  expect(await platform.json(['pipeline', 'run', flow, '--wait'], { program })).toMatchObject({ state: 'SUCCEEDED' });
  expect(existsSync(join(installed, 'packages', 'python', 'pyproject.toml'))).toBe(true);
  expect(existsSync(join(installed, 'infra', 'helmfile.d'))).toBe(true);
}

test('the packed file, installed globally, does the main job', async () => {
  const prefix = folderWith();
  await run(repository, 'npm', 'pack', '--pack-destination', prefix);
  const files = readdirSync(prefix);
  expect(files).toEqual([expect.stringMatching(/^slipway-.*\.tgz$/)]);
  await run(prefix, 'npm', 'install', '--global', '--prefix', prefix, `./${files[0]}`);
  await expectMainJob(join(prefix, 'bin', 'slipway'), join(prefix, 'lib', 'node_modules', 'slipway'));
});

test('a Git URL, installed in a project, does the main job', async () => {
  // A repository of the files as they are now, committed or not.
  const origin = folderWith();
  const files = (await run(repository, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')).split(
    '\0',
  );
  for (const file of files.filter((path) => path && existsSync(join(repository, path)))) {
    cpSync(join(repository, file), join(origin, file));
  }
  const commit = 'git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm Test';
  await run(origin, 'sh', '-c', commit);

  const project = folderWith({ 'package.json': '{ "private": true }' });
  await run(project, 'npm', 'install', `git+file://${origin}`);
  await expectMainJob(join(project, 'node_modules', '.bin', 'slipway'), join(project, 'node_modules', 'slipway'));
});
