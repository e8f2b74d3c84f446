import { join } from 'node:path';
import { installRoot } from '@slipway/service/layout';
import { addressesOf, type Settings } from '@slipway/service/settings';
import { paint, shellQuote } from '../terminal/text.ts';
import type { Admin } from './admin.ts';
import { DEMO_REQUEST_FILE, type DemoResult } from './demo.ts';

export interface Welcome {
  url: string;
  serveUrl: string;
  grpcAddress: string;
  username: string;
  /** Only what was generated, and only once. */
  password?: string;
  token?: string;
  logs: string;
  demo?: DemoResult & { curl: string };
}

export function welcomeOf(settings: Settings, admin: Admin, demo: DemoResult | undefined): Welcome {
  const { publicUrl: url, publicServeUrl: serveUrl, publicGrpc } = addressesOf(settings);
  const curl = [
    `curl ${shellQuote(`${demo?.url}/infer`)}`,
    `-H "Authorization: Bearer $(cat ${shellQuote(admin.tokenFile)})"`,
    `-H 'Content-Type: application/json' -d @${shellQuote(DEMO_REQUEST_FILE)}`,
  ].join(' ');
  const logs = join(settings.SLIPWAY_HOME, 'logs');
  const grpcAddress = publicGrpc.address;
  return { url, serveUrl, grpcAddress, username: 'admin', ...admin.generated, logs, demo: demo && { ...demo, curl } };
}

export function describeWelcome({
  url,
  serveUrl,
  grpcAddress,
  username,
  password,
  token,
  logs,
  demo,
}: Welcome): string {
  const once = paint('dim', '(shown only this once)');
  const rows = {
    Portal: paint(['bold', 'cyan'], url),
    'Sign in': password
      ? `${username} / ${paint('bold', password)}  ${once}`
      : `${username}, with the password you have`,
    ...(token ? { 'API token': `${token}  ${once}` } : {}),
    Endpoints: serveUrl,
    gRPC: grpcAddress,
    CLI: `alias slipway=${shellQuote(shellQuote(join(installRoot, 'bin', 'slipway.js')))}`,
    Logs: logs,
  };
  return [
    `\n${paint(['bold', 'green'], 'Slipway is ready.')} Ctrl-C stops it.\n`,
    ...Object.entries(rows).map(([label, value]) => `  ${label.padEnd(10)} ${value}`),
    ...(demo
      ? [`\nThe demo's model was shown a handwritten 7 and answered ${demo.digit}. Ask it yourself:\n\n  ${demo.curl}`]
      : []),
    '',
  ].join('\n');
}
