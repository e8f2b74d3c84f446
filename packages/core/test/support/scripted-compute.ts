import type { Compute, ReplicaStatus, TaskStatus } from '@slipway/compute';

export function exitOf(reason: string, message = '', exitCode: number | null = null) {
  return { reason, message, exitCode, finishedAt: new Date().toISOString() };
}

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

  async syncService({ name, replicas }) {
    const starting = { ready: false, origin: null, restarts: 0, lastExit: null, obstacle: null };
    const fresh = Array.from({ length: replicas }, (_, index) => ({ name: `${name}-${index}`, ...starting }));
    if (!this.services.has(name)) this.services.set(name, fresh);
    return this.services.get(name);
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
    const origin = `http://127.0.0.1:${1000 + index}`;
    Object.assign(this.services.get(name)[index], { origin }, status);
    this.#onChange(name);
  }
}
