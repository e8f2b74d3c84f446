import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { promisify } from 'node:util';
import { hasCode } from '../state-files.ts';
import { attemptFolder, attemptNames, currentRuns } from './attempts.ts';

const QUERY_TIMEOUT_MS = 20_000;

/**
 * The UUIDs of the GPUs that Slipway may hand out: those that `nvidia-smi` lists, narrowed by its own
 * CUDA_VISIBLE_DEVICES. UUIDs, because CUDA and `nvidia-smi` need not number the GPUs alike.
 */
export async function findGpus(env: NodeJS.ProcessEnv = process.env): Promise<string[]> {
  const query = ['--query-gpu=index,uuid', '--format=csv,noheader'];
  const { stdout } = await promisify(execFile)('nvidia-smi', query, { env, timeout: QUERY_TIMEOUT_MS }).catch(
    (error: Error & { stdout?: string }) => {
      if (hasCode(error, 'ENOENT') || error.stdout?.includes('No devices were found')) return { stdout: '' };
      throw new Error(`nvidia-smi failed: ${error.stdout?.trim() || error.message}`);
    },
  );
  const allowed = env.CUDA_VISIBLE_DEVICES?.split(',').map((entry) => entry.trim());
  return [...stdout.matchAll(/^(\d+), *(GPU-\S+)/gm)].flatMap(([, index, uuid = '']) =>
    (allowed?.some((entry) => entry === index || (entry.startsWith('GPU-') && uuid.startsWith(entry))) ?? true)
      ? [uuid]
      : [],
  );
}

/** A run holds its GPUs until it is on record that all of it has ended. */
export function heldGpus(root: string): Set<string> {
  const runs = attemptNames(root).flatMap((name) => currentRuns(attemptFolder(root, name)));
  return new Set(runs.flatMap((run) => (existsSync(run.path('ended')) ? [] : (run.record()?.gpus ?? []))));
}
