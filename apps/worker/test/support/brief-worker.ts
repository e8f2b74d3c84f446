/** A real worker in a process of its own. Its compute is a folder that all workers share, in which a task lasts a moment. */
import { existsSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runService } from '@slipway/service';
import { exitOf, ScriptedCompute } from '../../../../packages/core/test/support/scripted-compute.ts';
import { startWorker } from '../../src/worker.ts';

const TASK_MS = 150;
const fileOf = (name: string) => join(process.env.SLIPWAY_HOME, `${name}.started`);

class BriefCompute extends ScriptedCompute {
  async watch(onChange) {
    this.lookAgain = (name) => setTimeout(onChange, TASK_MS, name);
  }

  async startTask({ name }) {
    if (!existsSync(fileOf(name))) writeFileSync(fileOf(name), '');
    this.lookAgain(name);
  }

  async inspectTask({ name }) {
    if (!existsSync(fileOf(name))) return { phase: 'absent' };
    if (Date.now() - statSync(fileOf(name)).mtimeMs >= TASK_MS) return { phase: 'exited', exit: exitOf('COMPLETED') };
    this.lookAgain(name);
    return { phase: 'running' };
  }
}

await runService('worker', (context) => startWorker(context, new BriefCompute()));
