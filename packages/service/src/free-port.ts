import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';

const LOOPBACK = '127.0.0.1';
/** Below those of runners, and those that the system gives to connections, which could take it before its server listens. */
const RANGE = { first: 12_000, end: 20_000 };
const MAX_TRIES = 100;
const RESERVED_MS = 300_000;

/** Holding the UDP port of the same number keeps every other caller, in any process, off it while its server starts. */
async function reserve(port: number): Promise<void> {
  const mark = createSocket('udp4').bind(port, LOOPBACK);
  try {
    await once(mark, 'listening');
    const server = createServer((socket) => socket.destroy()).listen(port, LOOPBACK);
    await once(server, 'listening');
    await once(server.close(), 'close');
    setTimeout(() => mark.close(), RESERVED_MS).unref();
    mark.unref();
  } catch (error) {
    mark.close();
    throw error;
  }
}

/** A port for a server that is about to start. */
export async function freePort(): Promise<number> {
  const chosen = [process.env.SLIPWAY_PORT, process.env.SLIPWAY_SERVE_PORT, process.env.SLIPWAY_GRPC_PORT].map(Number);
  for (let tries = 1; ; tries++) {
    const port = randomInt(RANGE.first, RANGE.end);
    if (chosen.includes(port)) continue;
    try {
      await reserve(port);
      return port;
    } catch (error) {
      if (tries >= MAX_TRIES) throw error;
    }
  }
}
