/** Each guard runs until `signal` aborts, and throws a Failure when the command oversteps. */

import { setTimeout as delay } from 'node:timers/promises';
import type { ProcessTree } from '@slipway/compute/processes/tree';
import type { RunnerPlan } from '@slipway/specs';
import { formatBytes, formatSeconds } from '@slipway/specs/units';
import { Failure } from './failure.ts';
import { http } from './http.ts';

const LONGEST_TIMER_MS = 2 ** 31 - 1;
const MEMORY_SAMPLE_MS = 200;
/** Sampling takes at most one part in this many of a core. */
const SAMPLE_SPACING = 50;
const LONGEST_SAMPLE_MS = 2000;
const PROBE = { startingMs: 20, readyMs: 1000, timeoutMs: 10_000, tolerated: 2 };

async function wait(seconds: number, signal: AbortSignal): Promise<void> {
  for (let left = seconds * 1000; left > 0; left -= LONGEST_TIMER_MS) {
    await delay(Math.min(left, LONGEST_TIMER_MS), null, { signal });
  }
}

/** A build that hangs would otherwise keep a server starting for ever. */
export async function guardPreparation(seconds: number, signal: AbortSignal): Promise<never> {
  await wait(seconds, signal);
  const problem = `The model's files and its environment were not in place within ${formatSeconds(seconds)}.`;
  throw new Failure('READY_TIMEOUT', `${problem} The log shows how far it got. Raise readyTimeout if it needs longer.`);
}

export async function guardTime(seconds: number, signal: AbortSignal): Promise<never> {
  await wait(seconds, signal);
  throw new Failure('TIMEOUT', `The command ran for longer than its timeout of ${formatSeconds(seconds)}.`);
}

export async function guardMemory(tree: ProcessTree, limit: number, signal: AbortSignal): Promise<never> {
  for (let cost = 0; ; ) {
    await delay(Math.min(Math.max(MEMORY_SAMPLE_MS, cost * SAMPLE_SPACING), LONGEST_SAMPLE_MS), null, { signal });
    const before = performance.now();
    const used = tree.bytesOver(limit);
    cost = performance.now() - before;
    if (used === null) continue;
    // Frozen first, so that none of it starts anything more.
    tree.signal('SIGSTOP');
    tree.signal('SIGKILL');
    throw new Failure(
      'OUT_OF_MEMORY',
      `It used ${formatBytes(used)} of memory, and its instance type allows ${formatBytes(limit)}. Choose a larger instance type.`,
    );
  }
}

/** Null if the server is ready, and otherwise what it did instead. */
function probe(url: string, signal: AbortSignal): Promise<string | null> {
  return new Promise((resolve) => {
    const request = http.get(url, { agent: false, signal, timeout: PROBE.timeoutMs }, (response) => {
      resolve(response.statusCode === 200 ? null : `answered ${response.statusCode}`);
      response.resume().on('error', () => {});
    });
    request.on('timeout', () => request.destroy()).on('error', () => resolve('got no answer'));
  });
}

/** A server that stops answering gets as long to recover as it had to start. */
export async function guardReadiness(
  origin: string,
  { path, timeoutSeconds }: NonNullable<RunnerPlan['readiness']>,
  onChange: (ready: boolean) => void,
  signal: AbortSignal,
): Promise<never> {
  let ready = false;
  let misses = 0;
  for (let since = performance.now(); ; ) {
    const problem = await probe(origin + path, signal);
    signal.throwIfAborted();
    misses = problem ? misses + 1 : 0;
    if (ready ? misses > PROBE.tolerated : !problem) {
      ready = !ready;
      since = performance.now();
      onChange(ready);
    }
    const waited = performance.now() - since;
    if (!ready && waited > timeoutSeconds * 1000) {
      const message = `The server was not ready within ${formatSeconds(timeoutSeconds)}: GET ${path} ${problem}.`;
      throw new Failure('READY_TIMEOUT', message);
    }
    // A fast server is noticed at once, and a slow one's log is not flooded with probes.
    const pause = ready ? PROBE.readyMs : Math.min(Math.max(PROBE.startingMs, waited / 50), PROBE.readyMs);
    await delay(pause, null, { signal });
  }
}
