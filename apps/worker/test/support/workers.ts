import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** Starts a worker in a process of its own, and returns how to kill it. */
export function spawnWorker({ installation, core }) {
  const env = { SLIPWAY_HOME: installation.home, SLIPWAY_DATABASE_URL: core.databaseUrl, SLIPWAY_LOG_LEVEL: 'silent' };
  const child = spawn(process.execPath, [join(import.meta.dirname, 'brief-worker.ts')], { env, stdio: 'inherit' });
  const ended = once(child, 'exit');
  const kill = async () => child.kill('SIGKILL') && (await ended);
  onTestFinished(kill);
  return kill;
}
