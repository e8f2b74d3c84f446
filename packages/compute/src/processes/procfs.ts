import { readdirSync, readFileSync } from 'node:fs';
import { hasCode } from '../state-files.ts';
import type { ProcessInfo, ProcessTable } from './table.ts';

/** Empty for a process that has ended or is another user's. */
function read(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, 'latin1');
  } catch (error) {
    if (hasCode(error, 'ENOENT', 'ESRCH', 'EACCES', 'EPERM')) return '';
    throw error;
  }
}

/** What /proc counts in on every architecture that Node runs on. */
const TICKS_PER_SECOND = 100;

let boot: string | undefined;

function find(pid: number): ProcessInfo | null {
  const stat = read(`${pid}/stat`);
  // The name before these fields may itself hold spaces and brackets.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const [state, parent, , session] = fields;
  const [threads, , ticksSinceBoot] = fields.slice(17);
  // A process shows as a zombie once its first thread has ended, while the others may run on.
  if (!ticksSinceBoot || ((state === 'Z' || state === 'X') && Number(threads) <= 1)) return null;
  boot ??= read('sys/kernel/random/boot_id').trim();
  const cpuSeconds = fields.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks), 0) / TICKS_PER_SECOND;
  return { pid, parent: Number(parent), session: Number(session), cpuSeconds, started: `${boot}/${ticksSinceBoot}` };
}

function bytesIn(path: string, lines: RegExp): number | null {
  const matches = [...read(path).matchAll(lines)];
  return matches.length === 0 ? null : matches.reduce((sum, [, kibibytes]) => sum + Number(kibibytes) * 1024, 0);
}

const resident = (pid: number): number => bytesIn(`${pid}/status`, /^VmRSS:\s+(\d+)/gm) ?? 0;
const held = (pid: number): number => bytesIn(`${pid}/smaps_rollup`, /^Pss_(?:Anon|Shmem):\s+(\d+)/gm) ?? resident(pid);

const allPids = (): number[] => readdirSync('/proc').map(Number).filter(Number.isInteger);

export const procfsTable: ProcessTable = {
  find,
  pids: allPids,
  list(skip) {
    const pids = new Set(allPids());
    for (const pid of skip) if (!pids.delete(pid)) skip.delete(pid);
    return [...pids].flatMap((pid) => find(pid) ?? []);
  },
  carrying: (variable, pids) => pids.filter((pid) => `\0${read(`${pid}/environ`)}`.includes(`\0${variable}\0`)),
  residentBytes: (pids) => pids.reduce((sum, pid) => sum + resident(pid), 0),
  heldBytes: (pids) => pids.reduce((sum, pid) => sum + held(pid), 0),
};
