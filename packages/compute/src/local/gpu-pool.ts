import { join } from 'node:path';
import { messageOf } from '@slipway/specs/errors';
import { lock } from 'proper-lockfile';
import type { Launch, Obstacle } from '../compute.ts';
import { findGpus, heldGpus } from './gpus.ts';

const LOCKING = { realpath: false, retries: { retries: 600, minTimeout: 10, maxTimeout: 50 } };

/** Hands each of the machine's GPUs to one run at a time, across all processes that share the folder of attempts. */
export class GpuPool {
  /** The attempts that were last told to wait. */
  readonly waiting = new Set<string>();
  readonly #root: string;
  #found: string[] | undefined;

  constructor(root: string) {
    this.#root = root;
  }

  async all(): Promise<string[]> {
    this.#found ??= await findGpus();
    return this.#found;
  }

  /**
   * Calls `start`, which must put the GPUs on record, if enough are free. On a machine with none at all the run starts
   * without, so that a manifest written for a cluster can be tried on a laptop.
   */
  async lend({ name, resources }: Launch, start: (gpus: string[]) => Promise<void>): Promise<Obstacle | null> {
    try {
      if (resources.gpus > 0) await this.all();
    } catch (error) {
      return { reason: 'UNSCHEDULABLE', message: `It needs a GPU, and ${messageOf(error)}` };
    }
    const all = this.#found ?? [];
    if (resources.gpus === 0 || all.length === 0) return start([]).then(() => null);

    const release = await lock(join(this.#root, '.gpus'), LOCKING);
    try {
      const held = heldGpus(this.#root);
      const free = all.filter((gpu) => !held.has(gpu));
      if (free.length >= resources.gpus) return await start(free.slice(0, resources.gpus)).then(() => null);
      this.waiting.add(name);
      const next = resources.gpus > all.length ? 'Choose a smaller instance type.' : 'It starts when other work ends.';
      const message = `It needs ${resources.gpus} GPU; this machine has ${all.length}, with ${all.length - free.length} in use. ${next}`;
      return { reason: 'UNSCHEDULABLE', message };
    } finally {
      await release();
    }
  }

  /** The attempts that should try again, now that `changed` may have let go of its GPUs. */
  wake(changed: string): string[] {
    const woken = [...this.waiting].filter((name) => name !== changed);
    this.waiting.clear();
    return woken;
  }
}
