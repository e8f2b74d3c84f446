import { randomInt } from 'node:crypto';
import { utimes } from 'node:fs';
import { createServer, type Server, type Socket } from 'node:net';
import { HEARTBEAT_MS, type RunnerStatus } from '@slipway/compute/runner-settings';
import { hasCode, writeState } from '@slipway/compute/state-files';

export const LOOPBACK = '127.0.0.1';

/** Below the range that Linux and macOS hand to outgoing connections, which could take a port before a server binds it. */
const FIRST_PORT = 20_000;
const PAIRS = 5000;
const TRIES = 200;

function listen(port: number): Promise<Server | null> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.resume().on('error', () => {}));
    server.on('error', (error) => (hasCode(error, 'EADDRINUSE') ? resolve(null) : reject(error)));
    server.listen(port, LOOPBACK, () => resolve(server));
  });
}

/** Ports go in pairs. Holding the odd one, the lifeline, keeps every other runner off the even one while a server loads. */
export async function reservePorts(besides?: number): Promise<{ held: Server; port: number }> {
  for (let tries = 0; tries < TRIES; tries++) {
    const port = FIRST_PORT + 2 * randomInt(PAIRS);
    if (besides === port || besides === port + 1) continue;
    const held = await listen(port + 1);
    const free = held && (await listen(port));
    await new Promise((closed) => (free ? free.close(closed) : closed(null)));
    if (free) return { held, port };
    held?.close();
  }
  throw new Error(`no loopback port from ${FIRST_PORT} to ${FIRST_PORT + 2 * PAIRS - 1} is free.`);
}

/** How a runner on a host shows the compute what it is doing. In a pod, the kubelet sees that for itself. */
export interface Presence {
  /** Free for a server. */
  port: number;
  update(change: Partial<RunnerStatus>): void;
  /** Keeps showing signs of life from now on, so that a long upload is not taken for a hang. */
  beat(): void;
  leave(): void;
}

export async function announcePresence(statusFile: string): Promise<Presence> {
  const { held, port } = await reservePorts();
  const watchers: Socket[] = [];
  held.on('connection', (socket) => watchers.push(socket));
  const status: RunnerStatus = { lifeline: port + 1, command: null, origin: null };
  writeState(statusFile, status);
  return {
    port,
    update: (change) => writeState(statusFile, Object.assign(status, change)),
    beat: () => void setInterval(() => utimes(statusFile, new Date(), new Date(), () => {}), HEARTBEAT_MS),
    leave() {
      writeState(statusFile, { ...status, isDone: true });
      held.close();
      for (const socket of watchers) socket.destroy();
    },
  };
}
