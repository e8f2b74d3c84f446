import type { Compute, ReplicaStatus, TaskStatus } from '@slipway/compute';

export function exitOf(reason: string, message = '', exitCode: number | null = null) {
  return { reason, message, exitCode, finishedAt: new Date().toISOString() };
}

/** Nothing listens on these. They only tell replicas apart. */
let lastPort = 1000;

/** A compute whose attempts do what the test says, to reach orders of events that real processes rarely take. */
export class ScriptedCompute implements Compute {
  tasks = new Map<string, TaskStatus>();
  services = new Map<string, ReplicaStatus[]>();
  starts: string[] = [];
  #onChange = (_: string) => {};

  async syncGroup() {}

  async capacity() {
    return { machines: 1, millicores: 8000, memoryBytes: 2 ** 35, gpus: 2 };
  }

  async findInstalled() {
    return null;
  }

  async startTask({ name }) {
    if (this.tasks.has(name)) return;
    this.starts.push(name);
    this.tasks.set(name, { phase: 'running' });
  }

  async inspectTask({ name }) {
    return this.tasks.get(name) ?? { phase: 'absent' };
  }

  async syncService({ name, replicas, retiring = [] }) {
    const leavesFirst = (replica) => Number(retiring.includes(replica.name));
    const kept = (this.services.get(name) ?? []).toSorted((a, b) => leavesFirst(a) - leavesFirst(b)).slice(0, replicas);
    const starting = { ready: false, restarts: 0, lastExit: null, obstacle: null };
    while (kept.length < replicas) {
      const port = ++lastPort;
      kept.push({ name: `${name}-${port}`, origin: `http://127.0.0.1:${port}`, ...starting });
    }
    this.services.set(name, kept);
    return kept;
  }

  async stop({ name }) {
    if (this.tasks.get(name)?.phase === 'running') this.end(name, exitOf('INTERRUPTED'));
    return true;
  }

  async remove({ name }) {
    this.tasks.delete(name);
    this.services.delete(name);
  }

  async list() {
    return [...this.tasks.keys(), ...this.services.keys()].map((name) => ({ name, group: '' }));
  }

  async watch(onChange) {
    this.#onChange = onChange;
  }

  async close() {}

  end(name: string, exit) {
    this.tasks.set(name, { phase: 'exited', exit });
    this.#onChange(name);
  }

  setReplica(name: string, index: number, status: Partial<ReplicaStatus>) {
    Object.assign(this.services.get(name)[index], status);
    this.#onChange(name);
  }
}
