import { spawnSync } from 'node:child_process';
import type { ProcessInfo, ProcessTable } from './table.ts';

const WITH_ENVIRONMENT = process.platform === 'darwin' ? '-E' : 'e';

function ps(columns: string[], selection: string[]): string[][] {
  const args = ['-ww', ...columns.flatMap((column) => ['-o', `${column}=`]), ...selection];
  const env = { LC_ALL: 'C', TZ: 'UTC' };
  // It exits with 1 when no process matches, so only a failure to run it is an error.
  const { stdout, error, pid } = spawnSync('/bin/ps', args, { env, encoding: 'latin1', maxBuffer: 256 * 1024 * 1024 });
  if (error) throw error;
  const rows = stdout.split('\n').map((line) => line.trim().split(/\s+/));
  return rows.filter(([first]) => first && Number(first) !== pid);
}

/** From `[days-][hours:]minutes:seconds`. */
function secondsIn(time = ''): number {
  const [clock = '', days = 0] = time.split('-').reverse();
  return Number(days) * 86_400 + clock.split(':').reduce((sum, part) => sum * 60 + Number(part), 0);
}

function describe(selection: string[]): ProcessInfo[] {
  return ps(['pid', 'ppid', 'pgid', 'state', 'time', 'lstart'], selection).flatMap(
    ([pid, parent, group, state, time, ...started]) =>
      state?.startsWith('Z')
        ? []
        : {
            pid: Number(pid),
            parent: Number(parent),
            session: Number(group),
            cpuSeconds: secondsIn(time),
            started: started.join(' '),
          },
  );
}

function rowsOf(pids: number[], column: string, ...flags: string[]): string[][] {
  return pids.length === 0 ? [] : ps(['pid', column], [...flags, '-p', pids.join()]);
}

function residentBytes(pids: number[]): number {
  return rowsOf(pids, 'rss').reduce((sum, [, kibibytes]) => sum + Number(kibibytes) * 1024, 0);
}

/** For macOS, which has no /proc. */
export const psTable: ProcessTable = {
  find: (pid) => describe(['-p', String(pid)])[0] ?? null,
  list(skip) {
    const all = describe(['-A']);
    const pids = new Set(all.map(({ pid }) => pid));
    for (const pid of skip) if (!pids.has(pid)) skip.delete(pid);
    return all.filter(({ pid }) => !skip.has(pid));
  },
  carrying: (variable, pids) =>
    rowsOf(pids, 'command', WITH_ENVIRONMENT)
      .filter((words) => words.includes(variable))
      .map(([pid]) => Number(pid)),
  residentBytes,
  heldBytes: residentBytes,
};
