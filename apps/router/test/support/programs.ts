import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '@slipway/service/free-port';

export interface Program {
  origin: string;
  pid: number;
  /** Everything it has printed. */
  output(): string;
  /** Resolves with the exit code. */
  stop(signal?: NodeJS.Signals): Promise<number | null>;
}

interface ProgramOptions {
  cwd?: string;
  env: NodeJS.ProcessEnv;
  port: number;
  readyPath: string | string[];
}

export { freePort };

/** Resolves once the program answers on `readyPath`. If it exits first, rejects with its exit code and output. */
export async function startProgram([file = '', ...args]: string[], options: ProgramOptions): Promise<Program> {
  const child = spawn(file, args, { cwd: options.cwd, env: options.env, stdio: ['ignore', 'pipe', 'pipe'] });
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const closed = once(child, 'close').then(([code]) => {
    process.off('exit', kill);
    return code;
  });

  const origin = `http://127.0.0.1:${options.port}`;
  const answers = async (path: string) => (await fetch(origin + path).catch(() => undefined))?.ok;
  while (!(await Promise.all([options.readyPath].flat().map(answers))).every(Boolean)) {
    if (child.exitCode !== null || child.signalCode) throw new Error(`Exited with ${await closed}:\n${output}`);
    await sleep(50);
  }
  return {
    origin,
    pid: child.pid,
    output: () => output,
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return closed;
    },
  };
}
