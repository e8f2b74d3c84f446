import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SlipwayClient } from '@slipway/client';
import { freePort } from '@slipway/service/free-port';
import { type Cli, cliWith, type RunningCli, repository, spawnCli } from './cli.ts';

/** A running Slipway, as its administrator reaches it. */
export interface Platform extends Cli {
  url: string;
  serveUrl: string;
  token: string;
  /** Of the user `admin`. */
  password: string;
  client: SlipwayClient;
  /** Stops it and deletes its data, if it was started here. */
  stop(): Promise<void>;
}

/** One that `slipway up` runs on this machine. */
export interface LocalPlatform extends Platform {
  home: string;
  settings: NodeJS.ProcessEnv;
  up: RunningCli;
  /** The process of `database`, `gateway`, `worker`, `router` or `portal`. */
  part(name: string): { pid: number; metricsUrl?: string };
}

export interface PlatformOptions {
  /** Further settings. With the `settings` of an earlier platform, it is that one's next start. */
  env?: NodeJS.ProcessEnv;
  demo?: boolean;
  program?: string;
}

export { freePort };

function reach(url: string, token: string, home: string) {
  const client = new SlipwayClient({ url, token });
  return { url, token, client, ...cliWith({ SLIPWAY_URL: url, SLIPWAY_TOKEN: token, SLIPWAY_HOME: home }) };
}

/** Starts a real `slipway up` on free ports and a temporary home. It must have been built. */
export async function startPlatform({ env = {}, demo, program }: PlatformOptions = {}): Promise<LocalPlatform> {
  const home = env.SLIPWAY_HOME ?? mkdtempSync(join(tmpdir(), 'slipway-e2e-'));
  const settings = {
    SLIPWAY_HOME: home,
    SLIPWAY_CACHE_DIR: process.env.SLIPWAY_CACHE_DIR || join(repository, '.cache'),
    SLIPWAY_PORTAL_URL: process.env.SLIPWAY_PORTAL_URL,
    SLIPWAY_PORT: String(await freePort()),
    SLIPWAY_SERVE_PORT: String(await freePort()),
    SLIPWAY_GRPC_PORT: String(await freePort()),
    SLIPWAY_ADMIN_PASSWORD: crypto.randomUUID(),
    SLIPWAY_ADMIN_TOKEN: crypto.randomUUID(),
    ...env,
  };
  const up = spawnCli(demo ? ['up', '--demo'] : ['up'], { env: settings, program });
  const stop = async () => {
    up.child.kill('SIGINT');
    await up.ended;
    rmSync(home, { recursive: true, force: true, maxRetries: 3 });
  };
  await new Promise<void>((resolve, reject) => {
    up.child.stdout.on('data', () => up.seen.stdout.includes('Slipway is ready') && resolve());
    up.ended.then(({ stderr }) => reject(new Error(`slipway up ended before it was ready:\n${stderr}`)));
  });
  return {
    ...reach(`http://127.0.0.1:${settings.SLIPWAY_PORT}`, readFileSync(join(home, 'admin.token'), 'utf8'), home),
    serveUrl: `http://127.0.0.1:${settings.SLIPWAY_SERVE_PORT}`,
    password: settings.SLIPWAY_ADMIN_PASSWORD,
    home,
    settings,
    up,
    part: (name) => JSON.parse(readFileSync(join(home, 'running.json'), 'utf8')).parts[name],
    stop,
  };
}

/** The platform that E2E_URL, E2E_SERVE_URL, E2E_TOKEN and E2E_PASSWORD name, or else a new local one. */
export async function openPlatform(): Promise<Platform> {
  const { E2E_URL: url, E2E_SERVE_URL: serveUrl, E2E_TOKEN: token, E2E_PASSWORD: password = '' } = process.env;
  if (!url) return startPlatform();
  if (!serveUrl || !token) throw new Error('With E2E_URL, set E2E_SERVE_URL and E2E_TOKEN too.');
  const home = mkdtempSync(join(tmpdir(), 'slipway-e2e-'));
  return {
    ...reach(url, token, home),
    serveUrl,
    password,
    stop: async () => rmSync(home, { recursive: true }),
  };
}
