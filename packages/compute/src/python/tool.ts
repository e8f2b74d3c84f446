import { spawn } from 'node:child_process';
import { basename } from 'node:path';
import { createInterface } from 'node:readline';
import type { Variables } from '../variables.ts';

export interface BuildContext {
  cacheFolder: string;
  env: Variables;
  log: (line: string) => void;
  signal: AbortSignal | undefined;
}

const KEPT_LINES = 40;

/** The part of an installer's output that explains its failure. */
function errorIn(lines: string[]): string {
  const start = lines.findIndex((line) => /^\s*(error\b|×)/i.test(line));
  return (start < 0 ? lines.slice(-12) : lines.slice(start)).join('\n').trim();
}

/** Runs an installer with its output going to the log. A failure's message is the installer's own. */
export function runTool(program: string, args: string[], context: BuildContext): Promise<void> {
  const { cacheFolder, env, log, signal } = context;
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { cwd: cacheFolder, env, signal, stdio: ['ignore', 'pipe', 'pipe'] });
    const last: string[] = [];
    for (const input of [child.stdout, child.stderr]) {
      createInterface({ input }).on('line', (line) => {
        if (line.trim() === '') return;
        log(line);
        if (last.push(line) > KEPT_LINES) last.shift();
      });
    }
    child.on('error', reject).on('close', (code, killedBy) => {
      if (code === 0) resolve();
      else reject(new Error(errorIn(last) || `${basename(program)} ended with ${killedBy ?? `code ${code}`}.`));
    });
  });
}
