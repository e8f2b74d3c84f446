import { once } from 'node:events';
import { createServer, type Server } from 'node:net';
import type { Settings } from '@slipway/service/settings';
import { badInput, messageOf, SlipwayError } from '@slipway/specs';

async function listen(host: string, port: number): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).listen(port, host);
  await once(server, 'listening');
  return server;
}

const close = (server: Server): Promise<unknown> => once(server.close(), 'close');

function refusal(error: unknown, host: string, port: number, setting: string): SlipwayError {
  const { code } = error as NodeJS.ErrnoException;
  if (code === 'EADDRINUSE') {
    return new SlipwayError('CONFLICT', `Port ${port} is in use. Stop what uses it, or set ${setting} to a free port.`);
  }
  if (code === 'EACCES') return badInput(setting, `this user may not listen on port ${port}. Choose one above 1023.`);
  return badInput(
    'SLIPWAY_HOST',
    `cannot listen on ${host} (${code ?? messageOf(error)}). Use an address of this machine.`,
  );
}

/** Fails before anything has started if a public port cannot be had. */
export async function checkPublicPorts(settings: Settings): Promise<void> {
  const host = settings.SLIPWAY_HOST;
  if (settings.SLIPWAY_PORT === settings.SLIPWAY_SERVE_PORT) {
    throw badInput('SLIPWAY_SERVE_PORT', `must differ from SLIPWAY_PORT, which is also ${settings.SLIPWAY_PORT}.`);
  }
  for (const setting of ['SLIPWAY_PORT', 'SLIPWAY_SERVE_PORT'] as const) {
    await listen(host, settings[setting]).then(close, (error: unknown) => {
      throw refusal(error, host, settings[setting], setting);
    });
  }
}
