import { randomBytes } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import type { ExitReport, RunnerPlan } from '@slipway/specs';
import type { Compute, Launch, ReplicaStatus, ServiceLaunch } from '../../src/compute.ts';
import type { Attempt, StandInGateway } from './gateway.ts';

export const MEBIBYTE = 1024 * 1024;

/** Answers every path with its own id. `/crash` ends it. */
const SERVER = `
const id = crypto.randomUUID();
require('http').createServer((request, response) => {
  response.end(id, () => request.url === '/crash' && (console.error('asked to crash'), process.exit(7)));
}).listen(process.env.PORT, process.env.HOST);`;

export const shell = (script: string): Partial<RunnerPlan> => ({ command: ['/bin/sh', '-c', script] });

export function server(node: string, script = SERVER): Partial<RunnerPlan> {
  return {
    type: 'service',
    command: [node, '-e', script],
    serverEnv: { HOST: '{host}', PORT: '{port}' },
    readiness: { path: '/ready', timeoutSeconds: 60 },
  };
}

export function launchOf(
  gateway: StandInGateway,
  plan: Partial<RunnerPlan>,
  changes: Partial<ServiceLaunch> = {},
): { launch: ServiceLaunch; attempt: Attempt } {
  const attempt = gateway.expect(plan);
  const launch = {
    name: `test-${randomBytes(6).toString('hex')}-1`,
    group: 'demo',
    token: attempt.token,
    resources: { millicores: 500, memoryBytes: 512 * MEBIBYTE, gpus: 0 },
    placement: { requests: { millicores: 10 }, gpuResource: 'nvidia.com/gpu', nodeSelector: {}, tolerations: [] },
    image: null,
    groupLimits: { gpuResources: ['nvidia.com/gpu'] },
    replicas: 1,
    readinessPath: '/ready',
    ...changes,
  };
  return { launch, attempt };
}

/** Uses a compute as a worker does: it looks again only when `watch` names the attempt, so a missing event hangs the test. */
export class Driver {
  readonly compute: Compute;
  readonly #events = new EventEmitter();

  constructor(compute: Compute) {
    this.compute = compute;
  }

  static async watching(compute: Compute): Promise<Driver> {
    const driver = new Driver(compute);
    await compute.watch((name) => driver.#events.emit(name));
    return driver;
  }

  async until<T>({ name }: Launch, look: () => Promise<T | false | null>): Promise<T> {
    for (;;) {
      const changed = once(this.#events, name);
      const found = await look();
      if (found) return found;
      await changed;
    }
  }

  exit(launch: Launch): Promise<ExitReport> {
    return this.until(launch, async () => {
      const status = await this.compute.inspectTask(launch);
      return status.phase === 'exited' && status.exit;
    });
  }

  async run(launch: Launch): Promise<ExitReport> {
    await this.compute.startTask(launch);
    return this.exit(launch);
  }

  stopped(launch: Launch): Promise<boolean> {
    return this.until(launch, () => this.compute.stop(launch));
  }

  replicas(launch: ServiceLaunch, wanted: (replica: ReplicaStatus) => unknown): Promise<ReplicaStatus[]> {
    return this.until(launch, async () => {
      const replicas = await this.compute.syncService(launch);
      return replicas.length === launch.replicas && replicas.every(wanted) && replicas;
    });
  }

  ready(launch: ServiceLaunch): Promise<ReplicaStatus[]> {
    return this.replicas(launch, ({ ready }) => ready);
  }
}

/** The body, or null if nothing listens. */
export function ask(origin: string | null, path = '/'): Promise<string | null> {
  return fetch(origin + path, { headers: { connection: 'close' } }).then(
    (response) => response.text(),
    () => null,
  );
}
