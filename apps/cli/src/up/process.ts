import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { SlipwayError } from '@slipway/specs';
import { causeIn, type LogFile } from './log-file.ts';
import type { Start } from './supervisor.ts';

export interface Program {
  name: string;
  script: string;
  nodeFlags?: string[];
  args: string[];
  env: NodeJS.ProcessEnv;
  log: LogFile;
  onSpawn(pid: number): void;
  /** Resolves when it serves. Unless given, that is when it sends a message over IPC. */
  ready?(signal: AbortSignal): Promise<void>;
}

const START_DEADLINE_MS = 120_000;
const STOP_DEADLINE_MS = 20_000;

async function end(child: ChildProcess, ended: Promise<unknown>): Promise<void> {
  child.kill('SIGTERM');
  const deadline = setTimeout(() => child.kill('SIGKILL'), STOP_DEADLINE_MS);
  await ended.finally(() => clearTimeout(deadline));
}

/** Runs one of Slipway's services as a child process. */
export function nodeProcess({ name, script, nodeFlags = [], args, env, log, onSpawn, ready }: Program): Start {
  return async (stopping) => {
    if (!existsSync(script)) throw new SlipwayError('UNAVAILABLE', `The ${name} is not built. Run "npm run build".`);
    const offset = log.size;
    // In a process group of its own, so that Ctrl-C reaches only the supervisor, which stops things in order.
    const child = spawn(process.execPath, [...nodeFlags, script, ...args], {
      env,
      detached: true,
      stdio: ['ignore', log.descriptor, log.descriptor, 'ipc'],
    });
    const ended = once(child, 'exit').then(
      ([code, signal]) => {
        const cause = causeIn(log.since(offset))?.replace(/\.?$/, '.');
        return `ended${cause ? `: ${cause}` : ` with ${signal ?? `status ${code}`}.`} Its log is ${log.path}.`;
      },
      (error: Error) => `could not be started: ${error.message}.`,
    );

    const settled = new AbortController();
    const signal = AbortSignal.any([stopping, settled.signal, AbortSignal.timeout(START_DEADLINE_MS)]);
    try {
      if (child.pid) onSpawn(child.pid);
      const serving = (ready ? ready(signal) : once(child, 'message', { signal })).then(
        () => undefined,
        () => `did not become ready. Its log is ${log.path}.`,
      );
      const problem = await Promise.race([serving, ended]);
      if (problem) throw new SlipwayError('UNAVAILABLE', `The ${name} ${problem}`);
      return { ended, stop: () => end(child, ended) };
    } catch (error) {
      await end(child, ended);
      throw error;
    } finally {
      settled.abort();
    }
  };
}
