/** Runner processes. Each exists before its run is claimed and acts only once it is told to, or ends if it never is. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import type { Socket } from 'node:net';
import type { ProcessId } from '../processes/table.ts';
import { isAlive, processTable } from '../processes/tree.ts';
import { type Assignment, STANDBY } from '../runner-settings.ts';
import { buildVariables } from '../variables.ts';

const IDLE_MS = 20_000;

export interface RunnerProcess {
  id: ProcessId;
  assign(assignment: Assignment): void;
  /** It ends once it has nothing to do. */
  dismiss(): void;
}

/** Starting Node costs several times what a short step does, so a runner whose task went well waits for another. */
export class Runners {
  readonly #path: string;
  /** With the timer that dismisses each. */
  readonly #idle = new Map<RunnerProcess, NodeJS.Timeout>();
  readonly #all = new Set<RunnerProcess>();

  constructor(path: string) {
    this.#path = path;
  }

  /** One that has been idle the shortest, so that the others can end. */
  takeIdle(): RunnerProcess | undefined {
    for (const [runner, timer] of [...this.#idle].reverse()) {
      clearTimeout(timer);
      this.#idle.delete(runner);
      if (isAlive(runner.id)) return runner;
    }
    return undefined;
  }

  async start(errorFile: string): Promise<RunnerProcess> {
    const stderr = openSync(errorFile, 'a');
    const child = spawn(process.execPath, [this.#path, STANDBY], {
      cwd: '/',
      env: buildVariables(),
      detached: true,
      stdio: ['pipe', 'pipe', stderr],
    });
    closeSync(stderr);
    if (child.pid === undefined) throw (await once(child, 'error'))[0];
    return this.#adopt(child, { pid: child.pid, started: processTable.find(child.pid)?.started ?? '' });
  }

  /** Those that are busy finish their runs first. */
  close(): void {
    for (const runner of this.#all) runner.dismiss();
  }

  #adopt(child: ChildProcess, id: ProcessId): RunnerProcess {
    const [orders, replies] = [child.stdin, child.stdout] as [Socket, Socket];
    const runner: RunnerProcess = {
      id,
      assign: (assignment) => void orders.write(`${JSON.stringify(assignment)}\n`),
      dismiss: () => {
        clearTimeout(this.#idle.get(runner));
        this.#idle.delete(runner);
        this.#all.delete(runner);
        orders.end();
      },
    };
    this.#all.add(runner);
    // A runner that was killed meanwhile is found out by its record.
    for (const pipe of [orders, replies]) pipe.unref().on('error', () => {});
    replies.on('data', () => {
      if (this.#all.has(runner)) this.#idle.set(runner, setTimeout(runner.dismiss, IDLE_MS).unref());
    });
    child.on('exit', runner.dismiss).unref();
    return runner;
  }
}
