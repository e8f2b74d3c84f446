// Plain JavaScript without dependencies: this runs on whatever Node the machine has, before anything is installed.
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { dirname, join } from 'node:path';

export const NODE_MAJOR = 24;

/** The Node that Slipway's programs run on: the packaged one, else this one if it is new enough. */
export function findNode() {
  try {
    const packaged = join(dirname(createRequire(import.meta.url).resolve('node/package.json')), 'bin', 'node');
    if (existsSync(packaged)) return packaged;
  } catch {
    // Not installed; this Node may do.
  }
  return Number.parseInt(process.versions.node, 10) >= NODE_MAJOR ? process.execPath : undefined;
}

/** Becomes another program, as far as the shell can tell: same streams, same signals, same exit status. */
export function handOver(program, args) {
  const child = spawn(program, args, {
    stdio: 'inherit',
    // Lets the program notice that this process was killed outright.
    env: { ...process.env, SLIPWAY_LAUNCHER_PID: String(process.pid) },
  });
  const forwarded = ['SIGINT', 'SIGTERM', 'SIGHUP'];
  for (const signal of forwarded) process.on(signal, () => child.kill(signal));
  child.on('error', (error) => {
    console.error(`Could not start ${program}: ${error.message}`);
    process.exit(1);
  });
  child.on('exit', (code, signal) => {
    if (signal === null) process.exit(code);
    process.exitCode = 128 + constants.signals[signal];
    process.removeAllListeners(signal).kill(process.pid, signal);
  });
}
