import { SlipwayClient } from '@slipway/client';
import { findPython } from '@slipway/compute/python';
import { addressesOf, readSettings, type Settings } from '@slipway/service/settings';
import { messageOf } from '@slipway/specs';
import { readLogins, saveLogin } from '../logins.ts';
import type { Output } from '../terminal/output.ts';
import { paint, say } from '../terminal/text.ts';
import { type Admin, prepareAdmin } from './admin.ts';
import { type DemoResult, runDemo } from './demo.ts';
import { Home } from './home.ts';
import { Platform } from './platform.ts';
import { checkPublicPorts, chooseGrpcPort } from './ports.ts';
import { stopSignal } from './stop-signal.ts';
import { describeWelcome, welcomeOf } from './welcome.ts';

async function step<Result>(name: string, work: Promise<Result>): Promise<Result> {
  const started = performance.now();
  const result = await work;
  const took = `${((performance.now() - started) / 1000).toFixed(1)} s`;
  say(`  ${paint('green', '✓', process.stderr)} ${name.padEnd(9)} ${paint('dim', took, process.stderr)}`);
  return result;
}

async function startServices(platform: Platform, settings: Settings): Promise<Admin> {
  const SLIPWAY_DATABASE_URL = await step('database', platform.startDatabase());
  const admin = await prepareAdmin(settings, SLIPWAY_DATABASE_URL);
  await step('gateway', platform.startService('gateway', { SLIPWAY_DATABASE_URL, ...admin.env }));
  await Promise.all([
    step('worker', platform.startService('worker', { SLIPWAY_DATABASE_URL })),
    step('router', platform.startService('router', { SLIPWAY_DATABASE_URL: undefined })),
  ]);
  return admin;
}

/** Points the CLI at this Slipway. Someone who has signed in to it as another user stays that user. */
function signInCli(settings: Settings, { token, firstStart }: Admin): void {
  const { gatewayUrl } = addressesOf(settings);
  const known = firstStart ? undefined : readLogins(settings.SLIPWAY_HOME).servers[gatewayUrl];
  saveLogin(settings.SLIPWAY_HOME, gatewayUrl, known ?? (token ? { token } : undefined));
}

/** A demo that fails leaves a platform that works, so it is reported and Slipway stays up. */
function tryDemo(settings: Settings, { token }: Admin, signal: AbortSignal): Promise<DemoResult | undefined> {
  const client = new SlipwayClient({ url: addressesOf(settings).gatewayUrl, token });
  return runDemo(client, settings.SLIPWAY_HOME, signal).catch((error: unknown) => {
    if (!signal.aborted) say(`The demo did not finish; the next start tries again. ${messageOf(error)}`);
    return undefined;
  });
}

/** Runs the whole platform until it is told to stop, and then leaves nothing running. */
export async function up(options: { demo?: boolean }, output: Output): Promise<void> {
  const settings = readSettings();
  const signal = stopSignal();
  const stopped = new Promise((resolve) => signal.addEventListener('abort', resolve));

  async function start(platform: Platform): Promise<void> {
    say(`Starting Slipway from ${settings.SLIPWAY_HOME}`);
    const [admin] = await Promise.all([startServices(platform, settings), step('portal', platform.startPortal())]);
    signInCli(settings, admin);
    const demo = options.demo ? await tryDemo(settings, admin, signal) : undefined;
    if (signal.aborted) return;
    output.result(welcomeOf(settings, admin, demo), describeWelcome);
    admin.forgetGenerated();
  }

  const home = new Home(settings.SLIPWAY_HOME, addressesOf(settings).publicUrl);
  try {
    await home.endLeftovers();
    await Promise.all([checkPublicPorts(settings), findPython()]);
    settings.SLIPWAY_GRPC_PORT = await chooseGrpcPort(settings);
    const platform = await Platform.plan(settings, home);
    try {
      if (!signal.aborted) await Promise.race([stopped, start(platform).then(() => stopped)]);
      say('\nStopping Slipway');
    } finally {
      await platform.stop();
    }
    say('Stopped. Everything is kept for the next start.');
  } finally {
    home.release();
  }
}
