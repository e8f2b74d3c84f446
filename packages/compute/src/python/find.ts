import { execFile } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { SlipwayError } from '@slipway/specs/errors';
import { buildVariables, type Variables } from '../variables.ts';

const OLDEST_MINOR = 10;
export const SUPPORTED_PYTHONS = `>=3.${OLDEST_MINOR}`;

const NAMES = ['python3', 'python', ...[15, 14, 13, 12, 11, 10].map((minor) => `python3.${minor}`)];
const DESCRIBE = 'import sys; print("%d %d %s" % (sys.version_info[0], sys.version_info[1], sys.executable))';

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function programsOnPath(name: string, env: Variables): string[] {
  const folders = (env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders.map((folder) => join(folder, name)).filter(isProgram);
}

/** The path of the first Python on PATH that is new enough. */
export async function findPython(from: NodeJS.ProcessEnv = process.env): Promise<string> {
  const env = buildVariables(from);
  let tooOld: string | undefined;
  for (const candidate of NAMES.flatMap((name) => programsOnPath(name, env))) {
    // A version manager's shim may be on PATH and still refuse to run.
    const answer = await promisify(execFile)(candidate, ['-c', DESCRIBE], { env, timeout: 15_000 }).catch(() => null);
    const [, major, minor, path] = /^(\d+) (\d+) (.+)$/m.exec(answer?.stdout ?? '') ?? [];
    if (!path) continue;
    if (major === '3' && Number(minor) >= OLDEST_MINOR) return path;
    tooOld ??= `${candidate} is ${major}.${minor}`;
  }
  throw new SlipwayError(
    'UNAVAILABLE',
    `Slipway needs Python 3.${OLDEST_MINOR} or newer, but ${tooOld ?? 'there is no python3 on PATH'}. Install it and try again.`,
  );
}
