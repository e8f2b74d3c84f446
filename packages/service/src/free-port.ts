import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';

/** Below those that the system gives to connections, any of which could take the port before its server listens. */
const RANGE = { first: 12_000, end: 30_000 };
const MAX_TRIES = 100;
const given = new Set<number>();

/** A port for a server that is about to start. No two calls of a process give the same one. */
export async function freePort(): Promise<number> {
  for (let tries = 1; ; tries++) {
    const port = randomInt(RANGE.first, RANGE.end);
    if (given.has(port)) continue;
    given.add(port);
    const server = createServer((socket) => socket.destroy()).listen(port, '127.0.0.1');
    try {
      await once(server, 'listening');
      await once(server.close(), 'close');
      return port;
    } catch (error) {
      if (tries >= MAX_TRIES) throw error;
    }
  }
}
