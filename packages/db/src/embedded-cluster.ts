import { type ChildProcessWithoutNullStreams, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { chmod, chown, mkdtemp, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { SlipwayError } from '@slipway/specs';
import type { Account } from './embedded-account.ts';

export const DATABASE = 'slipway';
export const ROLE = 'slipway';
const DRAFT_PREFIX = 'draft-';

export interface Programs {
  installation: string;
  account: Account | undefined;
}

/**
 * Starts one of Postgres's programs in its own process group. The child enters the data folder before it gives up
 * root, and then names it as /proc/self/cwd, which works even though it may not pass through the folders above.
 */
export function spawnIn(
  data: string,
  { installation, account }: Programs,
  program: string,
  args: string[],
): ChildProcessWithoutNullStreams {
  const PGDATA = account && process.platform === 'linux' ? '/proc/self/cwd' : data;
  const env = { PGDATA, PATH: '/usr/bin:/bin', LC_ALL: 'C', TZ: 'UTC' };
  return spawn(join(installation, 'bin', program), args, { ...account, cwd: data, env, detached: true });
}

export function failure(what: string, output: string): SlipwayError {
  const lines = output.trim().split('\n');
  const cause = lines.find((line) => /FATAL|PANIC|error/i.test(line)) ?? lines.at(-1);
  return new SlipwayError('UNAVAILABLE', `${what}: ${cause || 'it ended without a message.'}`);
}

async function runToEnd(child: ChildProcessWithoutNullStreams, input: string): Promise<void> {
  let output = '';
  child.stderr.on('data', (chunk) => {
    output += chunk;
  });
  child.stdout.resume();
  child.stdin.on('error', () => {}).end(input);
  const [code] = await once(child, 'close');
  if (code !== 0) throw failure('Could not create the database', output);
}

/** Creates the cluster beside its final place and renames it, so that `data` is whole or absent. */
export async function createCluster(data: string, programs: Programs, password: string): Promise<void> {
  const folder = dirname(data);
  for (const name of await readdir(folder)) {
    if (name.startsWith(DRAFT_PREFIX)) await rm(join(folder, name), { recursive: true, force: true, maxRetries: 10 });
  }
  const draft = await mkdtemp(join(folder, DRAFT_PREFIX));
  if (programs.account) await chown(draft, programs.account.uid, programs.account.gid);
  const options = [`--username=${ROLE}`, '--encoding=UTF8', '--locale=C', '--auth=reject', '--no-instructions'];
  await runToEnd(spawnIn(draft, programs, 'initdb', options), '');
  await runToEnd(
    spawnIn(draft, programs, 'postgres', ['--single', '-c', 'exit_on_error=on', 'postgres']),
    `ALTER ROLE ${ROLE} PASSWORD '${password.replaceAll("'", "''")}'\nCREATE DATABASE ${DATABASE}\n`,
  );
  await writeFile(join(draft, 'pg_hba.conf'), 'host all all all scram-sha-256\n', { flush: true });
  await rename(draft, data);
}

/** A home that was copied or restored belongs to whoever did that, and Postgres insists on owning its data. */
export async function handOverData(data: string, account: Account | undefined): Promise<void> {
  await chmod(data, 0o700);
  if (!account || (await stat(data)).uid === account.uid) return;
  for (const path of [...(await readdir(data, { recursive: true })), '.']) {
    await chown(join(data, path), account.uid, account.gid);
  }
}

/** Appears in the server's command line, which tells it from a stranger that was given the same process id. */
export async function clusterName(data: string): Promise<string> {
  const { dev, ino } = await stat(data, { bigint: true });
  return `slipway-${dev}-${ino}-db`;
}

/** Empty for a process that has ended. */
export async function commandLineOf(pid: number): Promise<string> {
  try {
    if (existsSync('/proc/self')) return await readFile(`/proc/${pid}/cmdline`, 'utf8');
    return (await promisify(execFile)('ps', ['-ww', '-o', 'command=', '-p', String(pid)])).stdout;
  } catch {
    return '';
  }
}

/** Shuts down a server whose supervisor was killed, and clears the lock of one that was killed itself. */
export async function stopLeftover(data: string): Promise<void> {
  const lock = join(data, 'postmaster.pid');
  if (!existsSync(lock)) return;
  const pid = Number.parseInt(await readFile(lock, 'utf8'), 10);
  const name = await clusterName(data);
  const running = async (): Promise<boolean> => pid > 0 && (await commandLineOf(pid)).includes(name);
  if (await running()) process.kill(pid, 'SIGINT');
  const deadline = Date.now() + 60_000;
  while (await running()) {
    if (Date.now() > deadline) {
      throw new SlipwayError(
        'UNAVAILABLE',
        `An earlier Postgres (process ${pid}) will not stop. End it and try again.`,
      );
    }
    await setTimeout(25);
  }
  await rm(lock, { force: true });
}
