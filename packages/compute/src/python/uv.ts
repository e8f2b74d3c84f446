import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { findPython, programsOnPath } from './find.ts';
import { withLock } from './lock.ts';
import { type BuildContext, runTool } from './tool.ts';
import { unpackUvWheel } from './wheel.ts';

export const UV_VERSION = '0.13.15';

async function pythonWithPip(python: string, draft: string, context: BuildContext): Promise<string | null> {
  const succeeds = (args: string[]): Promise<boolean> =>
    runTool(python, args, { ...context, log: () => {} }).then(
      () => true,
      () => false,
    );
  if (await succeeds(['-c', 'import pip'])) return python;
  return (await succeeds(['-m', 'venv', join(draft, 'venv')])) ? join(draft, 'venv', 'bin', 'python') : null;
}

async function install(draft: string, context: BuildContext): Promise<string> {
  const python = await findPython(context.env);
  const installer = await pythonWithPip(python, draft, context);
  context.signal?.throwIfAborted();
  if (installer) {
    const target = join(draft, 'target');
    const flags = ['--quiet', '--no-deps', '--no-input', '--only-binary=:all:', '--disable-pip-version-check'];
    const env = { ...context.env, PIP_USER: '0', PIP_REQUIRE_VIRTUALENV: '0', PIP_ROOT_USER_ACTION: 'ignore' };
    const args = ['-m', 'pip', 'install', ...flags, '--target', target, `uv==${UV_VERSION}`];
    await runTool(installer, args, { ...context, env });
    return join(target, 'bin', 'uv');
  }
  const index = context.env.PIP_INDEX_URL;
  if (index) return unpackUvWheel({ python, index, version: UV_VERSION, folder: draft }, context);
  throw new Error(
    `uv is not on PATH, and ${python} has no pip to install it with. Install uv or pip (on Debian and Ubuntu: ` +
      'apt install python3-pip), or set PIP_INDEX_URL to a package index.',
  );
}

/** The uv on PATH, or else a pinned one that is installed into the cache once. */
export async function ensureUv(context: BuildContext): Promise<string> {
  const program = programsOnPath('uv', context.env)[0] ?? join(context.cacheFolder, 'tools', `uv-${UV_VERSION}`);
  if (existsSync(program)) return program;
  await mkdir(dirname(program), { recursive: true });
  await withLock(program, context, async () => {
    if (existsSync(program)) return;
    context.log(`Installing uv ${UV_VERSION}, which builds Python environments.`);
    const draft = await mkdtemp(`${program}.draft-`);
    try {
      await rename(await install(draft, context), program);
    } finally {
      await rm(draft, { recursive: true, force: true, maxRetries: 3 });
    }
  });
  return program;
}
