import { setTimeout as delay } from 'node:timers/promises';
import { hasCode } from '../state-files.ts';
import { procfsTable } from './procfs.ts';
import { psTable } from './ps.ts';
import type { ProcessId, ProcessInfo, ProcessTable } from './table.ts';

export const processTable: ProcessTable = process.platform === 'linux' ? procfsTable : psTable;

/** Every process of a tree inherits this variable, with a value that is unique to the tree. */
export const MARK_VARIABLE = 'SLIPWAY_TREE';

const RECHECK_MS = 10;
const KILL_PATIENCE_MS = 2000;
/** Too short for the system to go through all pids and give one out again. */
const YOUTH_MS = 2000;

export function isAlive({ pid, started }: ProcessId): boolean {
  return processTable.find(pid)?.started === started;
}

export function sendSignal(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if (!hasCode(error, 'ESRCH', 'EPERM')) throw error;
  }
}

/**
 * Everything that a command started. Without privileges no single trait finds it all: a daemon loses its parent and
 * its session, and `env -i` loses the mark. So a process belongs if it has the mark, was seen to belong before, or
 * has its parent or session in common with one that does. The calling process and its session never belong by kinship.
 */
export class ProcessTree {
  readonly #mark: string;
  readonly #table: ProcessTable;
  readonly #strangers = new Set<number>();
  #known = new Map<number, string>();
  #sessions = new Set<number>();
  #elders = { pids: [] as number[], at: 0 };

  constructor(mark: string, known: ProcessId[] = [], table: ProcessTable = processTable) {
    this.#mark = `${MARK_VARIABLE}=${mark}`;
    this.#table = table;
    for (const { pid, started } of known) this.#known.set(pid, started);
  }

  /** Call before the tree has a process. If it is short-lived, ending it then need not read every other one. */
  noteElders(): void {
    this.#elders = { pids: this.#table.pids?.().filter((pid) => pid !== process.pid) ?? [], at: performance.now() };
    for (const pid of this.#elders.pids) this.#strangers.add(pid);
  }

  /** Adds a process that the caller has just started in a session of its own. It may have ended already. */
  addSession(leader: number): void {
    this.#sessions.add(leader);
  }

  members(): ProcessInfo[] {
    const all = this.#table.list(this.#strangers);
    const ownSession = all.find(({ pid }) => pid === process.pid)?.session;
    const others = all.filter(({ pid }) => pid !== process.pid);
    const unknown = others.filter(({ pid, started }) => this.#known.get(pid) !== started).map(({ pid }) => pid);
    const rest = new Set(unknown);
    for (const pid of this.#table.carrying(this.#mark, unknown)) rest.delete(pid);

    // In a container, orphans become children of the runner.
    const parents = new Set(process.pid === 1 ? [1] : []);
    const members = new Set<ProcessInfo>();
    for (let size = -1; size !== members.size; ) {
      size = members.size;
      for (const info of others) {
        if (rest.has(info.pid) && !parents.has(info.parent) && !this.#sessions.has(info.session)) continue;
        members.add(info);
        parents.add(info.pid);
        if (info.session !== ownSession && info.session !== 0) this.#sessions.add(info.session);
      }
    }

    const found = [...members];
    this.#known = new Map(found.map(({ pid, started }) => [pid, started]));
    // The number of an empty session is free to be given out again.
    this.#sessions = this.#sessions.intersection(new Set(found.map(({ session }) => session)));
    for (const info of others) if (!members.has(info)) this.#strangers.add(info.pid);
    return found;
  }

  measure(): { cpuSeconds: number; memoryBytes: number } {
    const members = this.members();
    const cpuSeconds = members.reduce((sum, member) => sum + member.cpuSeconds, 0);
    return { cpuSeconds, memoryBytes: this.#table.heldBytes(members.map(({ pid }) => pid)) };
  }

  /** How much memory the tree holds, if that is more than `limit`. */
  bytesOver(limit: number): number | null {
    const pids = this.members().map(({ pid }) => pid);
    if (this.#table.residentBytes(pids) <= limit) return null;
    const held = this.#table.heldBytes(pids);
    return held > limit ? held : null;
  }

  /** Returns how many processes got the signal. */
  signal(signal: NodeJS.Signals): number {
    // A process caught in the middle of exec shows no environment, so earlier verdicts are not final.
    this.#strangers.clear();
    if (performance.now() - this.#elders.at < YOUTH_MS) for (const pid of this.#elders.pids) this.#strangers.add(pid);
    const members = this.members();
    for (const { pid } of members) sendSignal(pid, signal);
    return members.length;
  }

  /** Asks every process to end, and kills what is left when `inGrace` turns false. False if something survives. */
  async end(inGrace: () => boolean): Promise<boolean> {
    if (this.signal('SIGTERM') === 0) return true;
    while (inGrace() && this.members().length > 0) await delay(RECHECK_MS);
    return this.kill();
  }

  /** False if something survives, as a process stuck in a driver or on a dead mount does. */
  async kill(): Promise<boolean> {
    const deadline = performance.now() + KILL_PATIENCE_MS;
    while (this.signal('SIGKILL') > 0) {
      if (performance.now() > deadline) return false;
      await delay(RECHECK_MS);
    }
    return true;
  }
}
