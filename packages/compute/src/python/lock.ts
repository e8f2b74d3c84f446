import { setTimeout as delay } from 'node:timers/promises';
import type { BuildContext } from './tool.ts';

/** A holder touches its lock every second, so one that was killed holds others up for this long at most. */
const STALE_MS = 5000;
const RETRY_MS = 100;

/**
 * Runs `work` while no other process does for the same path. A holder that sleeps loses the lock, so it only saves
 * effort: `work` must still publish its result atomically.
 */
export async function withLock<T>(path: string, context: BuildContext, work: () => Promise<T>): Promise<T> {
  // Loaded late, because most runners find their environment built.
  const { default: lockfile } = await import('proper-lockfile');
  for (let waited = false; ; waited = true) {
    const release = await lockfile
      .lock(path, { realpath: false, stale: STALE_MS, update: 1000, onCompromised: () => {} })
      .catch((error: NodeJS.ErrnoException) => {
        if (error.code !== 'ELOCKED') throw error;
      });
    if (release) return work().finally(() => release().catch(() => {}));
    if (!waited) context.log('Waiting for another workload that is installing the same.');
    await delay(RETRY_MS, undefined, { signal: context.signal });
  }
}
