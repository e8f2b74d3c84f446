import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { freePort } from '@slipway/service/free-port';
import { installationFor, postgresAccount, removeInstallationCopy } from './embedded-account.ts';
import {
  clusterName,
  createCluster,
  DATABASE,
  failure,
  handOverData,
  type Programs,
  ROLE,
  spawnIn,
  stopLeftover,
} from './embedded-cluster.ts';

export interface EmbeddedPostgresOptions {
  /** Holds the data. One server at a time may use it: a server found running there is taken for a leftover. */
  folder: string;
  password: string;
  /** Loopback unless given. */
  host?: string;
  /** A free one unless given. */
  port?: number;
  onLog?: (line: string) => void;
}

export interface EmbeddedPostgres {
  url: string;
  port: number;
  pid: number;
  /** Resolves when the server has ended, for whatever reason. */
  exited: Promise<void>;
  stop(): Promise<void>;
}

const STOP_DEADLINE_MS = 30_000;

async function serve(data: string, programs: Programs, options: EmbeddedPostgresOptions): Promise<EmbeddedPostgres> {
  const port = options.port ?? (await freePort());
  const settings = {
    cluster_name: await clusterName(data),
    listen_addresses: options.host ?? '127.0.0.1',
    port,
    unix_socket_directories: '',
    max_connections: 200,
    // Compiling costs more than it saves on queries as small as Slipway's.
    jit: 'off',
  };
  const args = Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  const server = spawnIn(data, programs, 'postgres', args);
  server.stdout.resume();
  // The streams close once the last backend has ended too.
  const exited = once(server, 'close').then(() => removeInstallationCopy(options.folder));

  let output = '';
  await new Promise<void>((ready, fail) => {
    createInterface({ input: server.stderr }).on('line', (line) => {
      options.onLog?.(line);
      output = `${output}\n${line}`.slice(-4000);
      if (line.includes('ready to accept connections')) ready();
    });
    exited.then(() => fail(failure('Postgres did not start', output)), fail);
  });

  return {
    url: `postgresql://${ROLE}:${encodeURIComponent(options.password)}@127.0.0.1:${port}/${DATABASE}`,
    port,
    pid: server.pid ?? 0,
    exited,
    async stop() {
      // To Postgres, SIGINT means "disconnect everyone and write a checkpoint", and SIGQUIT "skip the checkpoint".
      server.kill('SIGINT');
      const deadline = setTimeout(() => server.kill('SIGQUIT'), STOP_DEADLINE_MS);
      await exited.finally(() => clearTimeout(deadline));
    },
  };
}

/** Starts a real Postgres, and creates its data first if there is none. */
export async function startEmbeddedPostgres(options: EmbeddedPostgresOptions): Promise<EmbeddedPostgres> {
  const { folder, password } = options;
  const data = resolve(folder, 'data');
  await mkdir(folder, { recursive: true, mode: 0o700 });
  await stopLeftover(data);
  await removeInstallationCopy(folder);
  const account = await postgresAccount();
  try {
    const programs = { account, installation: await installationFor(account, folder) };
    if (existsSync(data)) await handOverData(data, account);
    else await createCluster(data, programs, password);
    return await serve(data, programs, options);
  } catch (error) {
    await removeInstallationCopy(folder);
    throw error;
  }
}
