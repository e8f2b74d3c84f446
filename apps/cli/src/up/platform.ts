import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { stopAllAttempts } from '@slipway/compute';
import { startEmbeddedPostgres } from '@slipway/db/embedded';
import { migrate } from '@slipway/db/migrate';
import { freePort } from '@slipway/service/free-port';
import { type Keys, loadKeys } from '@slipway/service/keys';
import { installRoot, programPath } from '@slipway/service/layout';
import { addressesOf, originOf, type Settings } from '@slipway/service/settings';
import { say } from '../terminal/text.ts';
import type { Home } from './home.ts';
import { LogFile } from './log-file.ts';
import { nodeProcess } from './process.ts';
import { Supervisor } from './supervisor.ts';

const SERVICES = ['gateway', 'worker', 'router'] as const;
export type Service = (typeof SERVICES)[number];

const PORTAL_SCRIPT = join(installRoot, 'dist', 'portal', 'apps', 'portal', 'server.js');
/** Next knows nothing of supervisors. This ends it when its own has gone. */
const EXIT_WITH_PARENT = 'data:text/javascript,process.on("disconnect",process.exit);process.connected||process.exit()';

async function untilAnswers(url: string, signal: AbortSignal): Promise<void> {
  while (!(await fetch(url, { method: 'HEAD', redirect: 'manual', signal }).catch(() => false))) {
    await setTimeout(50, undefined, { signal });
  }
}

/** The parts of Slipway on one machine: how each is started, and the order in which they stop. */
export class Platform {
  readonly #settings: Settings;
  readonly #home: Home;
  readonly #keys: Keys;
  readonly #portalPort: number;
  readonly #metricsPorts: number[];
  readonly #supervisor = new Supervisor(say);
  readonly #logs: LogFile[] = [];
  #stopping = false;

  private constructor(settings: Settings, home: Home, [portalPort = 0, ...others]: number[]) {
    const firstMetricsPort = settings.SLIPWAY_METRICS_PORT;
    this.#settings = settings;
    this.#home = home;
    this.#keys = loadKeys(settings);
    this.#portalPort = portalPort;
    this.#metricsPorts = firstMetricsPort ? SERVICES.map((_, index) => firstMetricsPort + index) : others;
  }

  static async plan(settings: Settings, home: Home): Promise<Platform> {
    return new Platform(settings, home, await Promise.all(Array.from({ length: 1 + SERVICES.length }, freePort)));
  }

  /** Starts the embedded Postgres unless another is configured, and migrates it. Returns its address. */
  async startDatabase(): Promise<string> {
    let url = this.#settings.SLIPWAY_DATABASE_URL ?? '';
    if (!url) {
      const log = this.#openLog('postgres');
      const folder = join(this.#settings.SLIPWAY_HOME, 'postgres');
      // After a crash it comes back on the same port, where the services look for it.
      let port: number | undefined;
      await this.#supervisor.add('database', async () => {
        const password = this.#keys.database;
        const server = await startEmbeddedPostgres({ folder, password, port, onLog: (line) => log.write(line) });
        ({ url, port } = server);
        this.#home.record('database', { pid: server.pid });
        return { ended: server.exited.then(() => `ended. Its log is ${log.path}.`), stop: server.stop };
      });
    }
    await migrate(url);
    return url;
  }

  async startService(name: Service, env: NodeJS.ProcessEnv): Promise<void> {
    const { SLIPWAY_HOME, SLIPWAY_HOST, SLIPWAY_PORTAL_URL, SLIPWAY_GRPC_PORT } = this.#settings;
    const { SLIPWAY_ADMIN_PASSWORD: _password, SLIPWAY_ADMIN_TOKEN: _token, ...inherited } = process.env;
    const metricsPort = this.#metricsPorts[SERVICES.indexOf(name)] ?? 0;
    const start = nodeProcess({
      name,
      script: programPath(name),
      args: [this.#home.marker],
      log: this.#openLog(name),
      env: {
        ...inherited,
        ...env,
        NODE_ENV: 'production',
        SLIPWAY_HOME,
        SLIPWAY_PORTAL_URL: SLIPWAY_PORTAL_URL ?? originOf('127.0.0.1', this.#portalPort),
        SLIPWAY_GRPC_PORT: SLIPWAY_GRPC_PORT?.toString(),
        SLIPWAY_METRICS_PORT: String(metricsPort),
      },
      onSpawn: (pid) => this.#home.record(name, { pid, metricsUrl: `${originOf(SLIPWAY_HOST, metricsPort)}/metrics` }),
    });
    await this.#supervisor.add(name, start);
  }

  /** Starts the portal, unless SLIPWAY_PORTAL_URL names one that runs elsewhere, as during its development. */
  async startPortal(): Promise<void> {
    if (this.#settings.SLIPWAY_PORTAL_URL) return;
    const { gatewayUrl, publicUrl } = addressesOf(this.#settings);
    const start = nodeProcess({
      name: 'portal',
      script: PORTAL_SCRIPT,
      nodeFlags: ['--import', EXIT_WITH_PARENT],
      args: [],
      log: this.#openLog('portal'),
      env: {
        NODE_ENV: 'production',
        NEXT_TELEMETRY_DISABLED: '1',
        // Next would otherwise wait for the gateway's idle connections.
        NEXT_MANUAL_SIG_HANDLE: '1',
        HOSTNAME: '127.0.0.1',
        PORT: String(this.#portalPort),
        AUTH_SECRET: this.#keys.session,
        SLIPWAY_SESSION_COOKIE: this.#keys.sessionCookie,
        SLIPWAY_GATEWAY_URL: gatewayUrl,
        SLIPWAY_PUBLIC_URL: publicUrl,
      },
      onSpawn: (pid) => this.#home.record('portal', { pid }),
      ready: (signal) => untilAnswers(`${originOf('127.0.0.1', this.#portalPort)}/icon.svg`, signal),
    });
    await this.#supervisor.add('portal', start);
  }

  /** The worker goes first, or it would start workloads again. The gateway stays until they have handed in their outputs. */
  async stop(): Promise<void> {
    this.#stopping = true;
    try {
      await this.#supervisor.stop('worker', 'portal', 'router');
      await stopAllAttempts(join(this.#settings.SLIPWAY_HOME, 'attempts'));
    } finally {
      await this.#supervisor.stop('gateway');
      await this.#supervisor.stop('database');
      for (const log of this.#logs) log.close();
    }
  }

  /** Every part begins here, so a start that was overtaken by `stop` goes no further. */
  #openLog(name: string): LogFile {
    if (this.#stopping) throw new Error(`The ${name} was not started, because Slipway is stopping.`);
    const log = new LogFile(this.#settings.SLIPWAY_HOME, name);
    this.#logs.push(log);
    return log;
  }
}
