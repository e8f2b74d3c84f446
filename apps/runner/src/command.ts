import { type StdioOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { join, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { hasCode } from '@slipway/compute/state-files';
import type { Variables } from '@slipway/compute/variables';
import { messageOf, quote } from '@slipway/specs/errors';
import { Failure, type Outcome } from './failure.ts';
import type { Folders } from './folders.ts';
import type { Log } from './logs/log.ts';
import { closeWriters, makePipes } from './pipes.ts';

const KEPT_LINES = 12;
/** Only a process that escaped the tree can keep the pipes open for longer. */
const DRAIN_MS = 5000;

export interface Exit {
  code: number | null;
  signal: NodeJS.Signals | null;
}

export interface Command {
  pid: number;
  exited: Promise<Exit>;
  /** Reads the rest of the output, once the tree is gone. Returns the last lines of each stream. */
  drain(): Promise<LastLines>;
}

export type LastLines = Record<'STDOUT' | 'STDERR', string[]>;

function whyNotStarted(error: unknown, program: string, cwd: string): string {
  if (hasCode(error, 'EACCES')) return 'is not executable. Run it through its interpreter, or set chmod +x on it.';
  if (hasCode(error, 'E2BIG')) return 'could not be started: its arguments or variables are too long.';
  if (hasCode(error, 'ERR_INVALID_ARG_VALUE'))
    return 'could not be started: it is empty, or a NUL is in an argument or variable.';
  if (!hasCode(error, 'ENOENT')) return `could not be started: ${messageOf(error)}`;
  if (program.includes('/') && existsSync(resolve(cwd, program))) {
    return 'names an interpreter in its first line that was not found. Windows line endings cause this too.';
  }
  return 'was not found. Check its spelling, and that the image or the source has it.';
}

/** Finds Slipway's own programs. In a container they need the image's libraries, and so its Node too. */
export function expand([program = '', ...args]: string[], onHost: boolean): string[] {
  const own = /^slipway:([\w-]+)$/.exec(program)?.[1];
  if (!own) return [program, ...args];
  if (own === 'runner') return [...process.argv.slice(0, 2), ...args];
  return onHost ? [process.execPath, join(import.meta.dirname, `${own}.js`), ...args] : [`slipway-${own}`, ...args];
}

/** Starts it in a session of its own, so that a script's `kill 0` does not reach the runner. */
export async function startCommand(argv: string[], folders: Folders, env: Variables, log: Log): Promise<Command> {
  const [program = '', ...args] = argv;
  const cwd = folders.work;
  const last: LastLines = { STDOUT: [], STDERR: [] };
  const draining = new AbortController();
  async function pump(pipe: Readable, stream: keyof LastLines): Promise<void> {
    const reader = log.reader(stream, (line) => {
      if (line.trim() && last[stream].push(line) > KEPT_LINES) last[stream].shift();
    });
    try {
      for await (const chunk of pipe) {
        reader.push(chunk);
        await log.room(draining.signal);
        // A pipe that is never empty would otherwise keep timers and signals waiting.
        await new Promise(setImmediate);
      }
    } finally {
      reader.end();
    }
  }

  const pipes = makePipes(folders.spool);
  const [out, err] = pipes ?? [];
  try {
    const stdio: StdioOptions = ['ignore', out?.writer ?? 'pipe', err?.writer ?? 'pipe'];
    const child = spawn(program, args, { cwd, env, detached: true, stdio });
    if (child.pid === undefined) throw (await once(child, 'error'))[0];
    const [stdout, stderr] = [out?.reader ?? child.stdout, err?.reader ?? child.stderr] as [Readable, Readable];
    const pumped = Promise.allSettled([pump(stdout, 'STDOUT'), pump(stderr, 'STDERR')]);
    return {
      pid: child.pid,
      exited: new Promise((done) => child.on('exit', (code, signal) => done({ code, signal }))),
      async drain() {
        draining.abort();
        await Promise.race([pumped, delay(DRAIN_MS)]);
        stdout.destroy();
        stderr.destroy();
        await pumped;
        return last;
      },
    };
  } catch (error) {
    throw new Failure('COMMAND_NOT_FOUND', `The program ${quote(program)} ${whyNotStarted(error, program, cwd)}`);
  } finally {
    closeWriters(pipes);
  }
}

/** As a shell reports it. */
export function exitCodeOf({ code, signal }: Exit): number | null {
  return signal ? 128 + constants.signals[signal] : code;
}

function howItEnded({ code, signal }: Exit): string {
  return signal ? `was ended by ${signal}` : `exited with code ${code}`;
}

function hintFor(exit: Exit): string {
  return exitCodeOf(exit) === 137 ? ' The system does that when the machine runs out of memory.' : '';
}

export function taskOutcome(exit: Exit, last: LastLines): Outcome {
  const exitCode = exitCodeOf(exit);
  if (exitCode === 0) return { reason: 'COMPLETED', message: 'The command succeeded.', exitCode };
  const error = last.STDERR.at(-1)?.trim() ?? '';
  const shellFoundNothing = exitCode === 127 && /not found|no such file/i.test(error);
  const message = `The command ${howItEnded(exit)}.${hintFor(exit)}${error && ` Its last error line: ${error}`}`;
  return { reason: shellFoundNothing ? 'COMMAND_NOT_FOUND' : 'EXIT_CODE', message, exitCode };
}

export function lastWords(last: LastLines): string {
  const lines = last.STDERR.length > 0 ? last.STDERR : last.STDOUT;
  return lines.map((line) => `\n${line}`).join('');
}

export function serverOutcome(exit: Exit, last: LastLines, wasReady: boolean): Outcome {
  const message = `The server ${howItEnded(exit)}${wasReady ? '' : ' before it was ready'}.${hintFor(exit)}`;
  // What a server printed while it was healthy says nothing about why it was killed.
  const words = wasReady && exit.signal === 'SIGKILL' ? '' : lastWords(last);
  return { reason: 'EXIT_CODE', message: message + words, exitCode: exitCodeOf(exit) };
}
