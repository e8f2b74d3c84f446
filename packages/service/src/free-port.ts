import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';

/** Below those of runners, and those that the system gives to connections, which could take it before its server listens. */
const RANGE = { first: 12_000, end: 20_000 };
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
