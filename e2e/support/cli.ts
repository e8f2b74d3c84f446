import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

export const repository = join(import.meta.dirname, '..', '..');

export interface CliOptions {
  env?: NodeJS.ProcessEnv;
  /** Another `slipway` than the clone's. */
  program?: string;
  cwd?: string;
  /** Sent to standard input. */
  input?: string | Uint8Array;
}

export interface CliResult {
  code: number | null;
  stdout: string;
  stderr: string;
}

/** Starts the real `slipway`, without the Slipway settings of whoever runs the tests. */
export function spawnCli(args: string[], { env, program, cwd, input }: CliOptions = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(SLIPWAY_|FORCE_COLOR$)/.test(name));
  const [file, ...first] = program ? [program] : [process.execPath, join(repository, 'bin', 'slipway.js')];
  const child = spawn(file, [...first, ...args], {
    cwd,
    // As its launcher, this process takes a `slipway up` with it even when it is killed.
    env: { ...Object.fromEntries(inherited), SLIPWAY_LAUNCHER_PID: String(process.pid), ...env },
  });
  const seen = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      seen[stream] += text;
    });
  }
  child.stdin.on('error', () => {}).end(input);
  const ended = once(child, 'close').then(([code]): CliResult => ({ code, ...seen }));
  return { child, seen, ended };
}

export type RunningCli = ReturnType<typeof spawnCli>;

/** The CLI with some settings filled in, such as whose token it uses. */
export function cliWith(settings: NodeJS.ProcessEnv) {
  const start = (args: string[], options: CliOptions = {}) =>
    spawnCli(args, { ...options, env: { ...settings, ...options.env } });
  const cli = (args: string[], options?: CliOptions) => start(args, options).ended;
  /** Runs a command that must end with `code`, and parses its result. */
  async function json(args: string[], options: CliOptions & { code?: number } = {}) {
    const { code, stdout, stderr } = await cli(['-o', 'json', ...args], options);
    if (code !== (options.code ?? 0)) throw new Error(`slipway ${args.join(' ')} ended with ${code}:\n${stderr}`);
    return JSON.parse(stdout);
  }
  return { start, cli, json };
}

export type Cli = ReturnType<typeof cliWith>;
