import { createHash, randomBytes } from 'node:crypto';
import { existsSync, realpathSync } from 'node:fs';
import { glob, mkdir, readdir, rm, symlink, writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { messageOf, SlipwayError } from '@slipway/specs/errors';
import type { PythonEnvironment } from '@slipway/specs/protocols/runner';
import { buildVariables } from '../variables.ts';
import { SUPPORTED_PYTHONS } from './find.ts';
import { withIndexSettings } from './index-settings.ts';
import { withLock } from './lock.ts';
import { type BuildContext, runTool } from './tool.ts';
import { ensureUv } from './uv.ts';

export interface EnvironmentOptions {
  /** Holds uv and the environments. Any number of processes may share it. */
  cacheFolder: string;
  /** Gets progress and the installers' output, line by line. */
  log?: (line: string) => void;
  signal?: AbortSignal;
  /** Where PATH and the index, proxy and certificate variables come from. By default this process's own. */
  env?: NodeJS.ProcessEnv;
}

export interface ReadyEnvironment {
  folder: string;
  /** To be put first on PATH. */
  bin: string;
  python: string;
  /** False when it was there already. */
  built: boolean;
}

function linkOf(cacheFolder: string, { python, requirements }: PythonEnvironment): string {
  const identity = JSON.stringify([process.platform, process.arch, python, requirements]);
  return join(cacheFolder, 'environments', createHash('sha256').update(identity).digest('hex').slice(0, 20));
}

/** Follows links, so an environment whose interpreter was uninstalled does not count. */
function isUsable(link: string): boolean {
  return existsSync(join(link, 'bin', 'python'));
}

async function install(folder: string, wanted: PythonEnvironment, context: BuildContext): Promise<void> {
  const uv = await ensureUv(context);
  await runTool(uv, ['venv', '--no-project', `--python=${wanted.python ?? SUPPORTED_PYTHONS}`, folder], {
    ...context,
    log: (line) => line.startsWith('Activate with') || line.startsWith('Creating virtual') || context.log(line),
  });
  if (wanted.requirements.length === 0) return;
  const requirements = join(folder, 'requirements.txt');
  await writeFile(requirements, `${wanted.requirements.join('\n')}\n`);
  const python = join(folder, 'bin', 'python');
  await runTool(uv, ['pip', 'install', '--compile-bytecode', '--python', python, '-r', requirements], context);
}

/**
 * Every build has a folder of its own, and `link` points to it only once it is whole. So neither a killed build nor
 * its orphaned uv can touch a finished environment.
 */
async function build(link: string, wanted: PythonEnvironment, context: BuildContext): Promise<void> {
  const started = performance.now();
  const prefix = `${basename(link)}-`;
  const own = `${prefix}${randomBytes(4).toString('hex')}`;
  const discard = (name: string): Promise<void> =>
    rm(join(dirname(link), name), { recursive: true, force: true, maxRetries: 3 }).catch(() => {});

  context.log('Building the Python environment. Later workloads with the same requirements reuse it.');
  try {
    await rm(link, { force: true });
    await install(join(dirname(link), own), wanted, context);
    await symlink(own, link);
  } catch (error) {
    await discard(own);
    if (isUsable(link)) return;
    throw error;
  }
  const abandoned = (await readdir(dirname(link))).filter((name) => name.startsWith(prefix) && name !== own);
  await Promise.all(abandoned.map(discard));
  context.log(`Built the Python environment in ${((performance.now() - started) / 1000).toFixed(1)} s.`);
}

export function contextOf({ cacheFolder: given, env: from, log = () => {}, signal }: EnvironmentOptions): BuildContext {
  const cacheFolder = resolve(given);
  const quiet = { UV_NO_PROGRESS: '1', UV_NO_WRAP: '1', NO_COLOR: '1' };
  const env = { UV_CACHE_DIR: join(cacheFolder, 'uv'), ...withIndexSettings(buildVariables(from)), ...quiet };
  return { cacheFolder, env, log, signal };
}

/** Builds the environment unless it is in the cache. A failure's message ends with uv's own error. */
export async function ensureEnvironment(
  wanted: PythonEnvironment,
  options: EnvironmentOptions,
): Promise<ReadyEnvironment> {
  const cacheFolder = resolve(options.cacheFolder);
  const link = linkOf(cacheFolder, wanted);
  let built = false;
  if (!isUsable(link)) {
    const context = contextOf(options);
    try {
      await mkdir(dirname(link), { recursive: true });
      await withLock(link, context, async () => {
        built = !isUsable(link);
        if (built) await build(link, wanted, context);
      });
    } catch (error) {
      options.signal?.throwIfAborted();
      throw new SlipwayError('UNAVAILABLE', `The Python environment could not be built: ${messageOf(error)}`);
    }
  }
  const folder = realpathSync(link);
  return { folder, bin: join(folder, 'bin'), python: join(folder, 'bin', 'python'), built };
}

/** Each build has a folder of its own, which does not change once it is whole. */
const packagesByFolder = new Map<string, string[]>();

/** Each package with its version and Python's, as in `lib/python3.12/site-packages/six-1.17.0`. Null if it is not built. */
export async function installedPackages(wanted: PythonEnvironment, cacheFolder: string): Promise<string[] | null> {
  const link = linkOf(resolve(cacheFolder), wanted);
  if (!isUsable(link)) return null;
  const cwd = realpathSync(link);
  const found = packagesByFolder.get(cwd) ?? (await Array.fromAsync(glob('lib/*/site-packages/*.dist-info', { cwd })));
  packagesByFolder.set(cwd, found);
  return found.map((path) => path.replace(/\.dist-info$/, '')).sort();
}
