import { setTimeout as delay } from 'node:timers/promises';
import { HURRY_SIGNAL } from '../runner-settings.ts';
import { attemptFolder, attemptNames, currentRuns, finishRemovals } from './attempts.ts';
import type { Run } from './run.ts';

const DEADLINE_MS = 6000;
const RECHECK_MS = 20;

async function end(run: Run): Promise<void> {
  const deadline = performance.now() + DEADLINE_MS;
  run.askToStop(HURRY_SIGNAL);
  while (!(await run.settle(Number.POSITIVE_INFINITY))) {
    if (performance.now() > deadline && !(await run.kill())) return;
    await delay(RECHECK_MS);
  }
}

/**
 * Ends every runner and its tree. Tasks end INTERRUPTED, and services come back with the next `syncService` as if
 * they had never crashed. Stop the workers first, or they start it all again, and the gateway afterwards, so that it
 * gets the last logs.
 */
export async function stopAllAttempts(folder: string): Promise<void> {
  const runs = attemptNames(folder).flatMap((name) => currentRuns(attemptFolder(folder, name)));
  await Promise.all([...runs.map(end), finishRemovals(folder)]);
}
