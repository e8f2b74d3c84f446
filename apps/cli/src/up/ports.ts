import { once } from 'node:events';
import { createServer, type Server } from 'node:net';
import { freePort } from '@slipway/service/free-port';
import { DEFAULT_GRPC_PORT, type Settings } from '@slipway/service/settings';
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
  const taken = new Map<number, string>();
  for (const setting of ['SLIPWAY_PORT', 'SLIPWAY_SERVE_PORT', 'SLIPWAY_GRPC_PORT'] as const) {
    const port = settings[setting];
    if (port === undefined) continue;
    if (taken.has(port)) throw badInput(setting, `must differ from ${taken.get(port)}, which is also ${port}.`);
    taken.set(port, setting);
    await listen(host, port).then(close, (error: unknown) => {
      throw refusal(error, host, port, setting);
    });
  }
}

/** Undefined leaves the router to take the default. When something else has that, any free port will do. */
export async function chooseGrpcPort(settings: Settings): Promise<number | undefined> {
  const { SLIPWAY_HOST, SLIPWAY_PORT, SLIPWAY_SERVE_PORT, SLIPWAY_GRPC_PORT } = settings;
  if (SLIPWAY_GRPC_PORT !== undefined) return SLIPWAY_GRPC_PORT;
  if ([SLIPWAY_PORT, SLIPWAY_SERVE_PORT].includes(DEFAULT_GRPC_PORT)) return freePort();
  return listen(SLIPWAY_HOST, DEFAULT_GRPC_PORT)
    .then(close)
    .then(() => undefined, freePort);
}
