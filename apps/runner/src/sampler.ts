import { execFile } from 'node:child_process';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { ProcessTree } from '@slipway/compute/processes/tree';
import { isOnHost, NO_GPUS, type RunnerSettings } from '@slipway/compute/runner-settings';
import type { Sample } from '@slipway/specs';
import type { Gateway } from './gateway.ts';
import { MAX_BATCH_SAMPLES } from './protocol-limits.ts';

/** Every second at first, so that a short job has a plot, and then further apart as the run grows old. */
const SPACING = { leastMs: 1000, mostMs: 30_000, partOfAge: 1 / 60 };
const SEND_EVERY_MS = 3000;
const MEBIBYTE = 2 ** 20;

type GpuUse = Pick<Sample, 'gpu' | 'gpuMemory' | 'gpuMemoryTotal'>;

/** Sums `nvidia-smi`'s rows of utilisation, used and total memory. What a device does not tell, as with MIG, is left out. */
export function parseGpuUse(table: string): GpuUse {
  const rows = table
    .trim()
    .split('\n')
    .map((line) => line.split(',').map(Number.parseFloat));
  const total = (column: number, unit: number): number | undefined => {
    const sum = rows.reduce((soFar, row) => soFar + (row[column] ?? Number.NaN), 0);
    return Number.isNaN(sum) ? undefined : sum * unit;
  };
  return { gpu: total(0, 1 / 100), gpuMemory: total(1, MEBIBYTE), gpuMemoryTotal: total(2, MEBIBYTE) };
}

/** A container sees only its own GPUs. */
async function measureGpus(settings: RunnerSettings, signal: AbortSignal): Promise<GpuUse> {
  if (settings.gpus === NO_GPUS) return {};
  const query = ['--query-gpu=utilization.gpu,memory.used,memory.total', '--format=csv,noheader,nounits'];
  const own = isOnHost(settings) ? [`--id=${settings.gpus}`] : [];
  return promisify(execFile)('nvidia-smi', [...query, ...own], { signal, timeout: SPACING.mostMs }).then(
    ({ stdout }) => parseGpuUse(stdout),
    () => ({}),
  );
}

/** Reports what the command uses until `signal` aborts. Never rejects, and holds up nothing for a gateway that is away. */
export async function reportUse(
  tree: ProcessTree,
  gateway: Gateway,
  settings: RunnerSettings & { hasGpu: boolean },
  signal: AbortSignal,
): Promise<void> {
  const unsent = new Set<Sample>();
  async function send(): Promise<void> {
    const samples = [...unsent];
    if (samples.length === 0 || !(await gateway.offerSamples({ replica: settings.replica ?? null, samples }))) return;
    for (const sample of samples) unsent.delete(sample);
  }

  const start = performance.now();
  let last = { at: start, cpuSeconds: 0 };
  let sentAt = -Infinity;
  try {
    for (;;) {
      const age = performance.now() - start;
      await delay(Math.min(Math.max(SPACING.leastMs, age * SPACING.partOfAge), SPACING.mostMs), null, { signal });
      const { cpuSeconds, memoryBytes: memory } = tree.measure();
      const at = performance.now();
      // The time of a process that ended with no one waiting for it drops out of the sum.
      const cpu = Math.max(0, cpuSeconds - last.cpuSeconds) / ((at - last.at) / 1000);
      last = { at, cpuSeconds };
      if (memory > 0)
        unsent.add({ time: Date.now(), cpu, memory, ...(settings.hasGpu && (await measureGpus(settings, signal))) });
      for (const oldest of unsent.values().take(Math.max(0, unsent.size - MAX_BATCH_SAMPLES))) unsent.delete(oldest);
      if (at - sentAt < SEND_EVERY_MS) continue;
      sentAt = at;
      await send();
    }
  } catch {
    await send();
  }
}
