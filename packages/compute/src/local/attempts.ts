/** The folder of attempts: one subfolder each, which holds the files of its runs. */
import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { hasCode } from '../state-files.ts';
import { RUN_PARTS, Run } from './run.ts';

export const TASK_SLOT = 'task';

const ATTEMPT_NAME = /^[a-z0-9]([a-z0-9-]*[a-z0-9])?$/;
const DISCARDED = '.discarded-';

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    if (hasCode(error, 'ENOENT', 'ENOTDIR')) return [];
    throw error;
  }
}

export function attemptNames(root: string): string[] {
  return namesIn(root).filter((name) => ATTEMPT_NAME.test(name));
}

export function attemptFolder(root: string, name: string): string {
  if (!ATTEMPT_NAME.test(name)) throw new Error(`An attempt's name must be a DNS label, not ${JSON.stringify(name)}.`);
  return join(root, name);
}

/** The newest run of each slot. Older ones have ended. */
export function currentRuns(folder: string): Run[] {
  const newest = new Map<string, number>();
  for (const name of namesIn(folder)) {
    const [, slot, generation] = /^(\w+)\.(\d+)\.record$/.exec(name) ?? [];
    if (slot) newest.set(slot, Math.max(Number(generation), newest.get(slot) ?? 0));
  }
  return [...newest].map(([slot, generation]) => new Run(folder, slot, generation));
}

export async function deleteFiles(path: string): Promise<void> {
  const remove = (): Promise<void> => rm(path, { recursive: true, force: true, maxRetries: 3 });
  await remove().catch(async () => {
    // A command may leave read-only folders behind.
    await promisify(execFile)('chmod', ['-R', 'u+rwX', path]).catch(() => {});
    await remove();
  });
}

export async function deleteRun(run: Run): Promise<void> {
  await Promise.all(RUN_PARTS.map((part) => deleteFiles(run.path(part))));
}

async function killRuns(folder: string): Promise<void> {
  const runs = currentRuns(folder);
  // The runner first, and in the way that keeps it from going on to another run.
  for (const run of runs) run.askToStop('SIGKILL');
  await Promise.all(runs.map((run) => run.kill()));
}

async function destroy(discarded: string): Promise<void> {
  await killRuns(discarded);
  await deleteFiles(discarded);
}

/** The rename makes the attempt vanish at once, and stops another process from starting a run in it meanwhile. */
export async function removeAttempt(folder: string): Promise<void> {
  await killRuns(folder);
  const discarded = join(dirname(folder), DISCARDED + randomUUID());
  try {
    await rename(folder, discarded);
  } catch (error) {
    if (hasCode(error, 'ENOENT')) return;
    throw error;
  }
  await destroy(discarded);
}

/** Finishes the removals that a killed process left half done. */
export async function finishRemovals(root: string): Promise<void> {
  const leftOver = namesIn(root).filter((name) => name.startsWith(DISCARDED));
  await Promise.allSettled(leftOver.map((name) => destroy(join(root, name))));
}
