/** A pid alone can come to mean another process. Together with the start time it cannot. */
export interface ProcessId {
  pid: number;
  started: string;
}

export interface ProcessInfo extends ProcessId {
  parent: number;
  /** The process group, where the system does not tell the session. */
  session: number;
  /** Its processor time so far, with that of children it has waited for where the system tells. */
  cpuSeconds: number;
}

/** The machine's processes. Zombies count as gone. */
export interface ProcessTable {
  find(pid: number): ProcessInfo | null;
  /** All pids, where that is much cheaper than `list`. */
  pids?(): number[];
  /** May leave out the pids in `skip` unread. It deletes from `skip` those that have ended. */
  list(skip: Set<number>): ProcessInfo[];
  /** Those of `pids` that were started with `NAME=value` in their environment. */
  carrying(variable: string, pids: number[]): number[];
  /** Cheap, and too high where processes share pages. */
  residentBytes(pids: number[]): number;
  /** Memory that the system cannot reclaim, with shared pages counted once, as far as the system tells. */
  heldBytes(pids: number[]): number;
}
