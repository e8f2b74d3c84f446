/** Requests go out as prepared bytes on plain sockets: an HTTP client would take more of the cores than the servers do. */
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { quantile } from './report.ts';

export interface Target {
  url: string;
  headers?: Record<string, string>;
}

export interface Sample {
  body: string | Uint8Array;
  headers?: Record<string, string>;
  /** `head` is the reply's status line and headers. */
  isRight(reply: Buffer, head: string): boolean;
}

export interface Load {
  /** Each has a connection, and sends its next request when the last has been answered. */
  callers: number;
  /** Sent in turn. A reply that fails `isRight` ends the benchmark. */
  requests: Sample[];
}

export interface Figures {
  perSecond: number;
  medianMs: number;
  p99Ms: number;
}

function wireOf({ url, headers: shared }: Target, { body, headers: own }: Sample): Buffer {
  const { host, pathname } = new URL(url);
  const headers = {
    host,
    'content-type': 'application/json',
    ...shared,
    ...own,
    'content-length': Buffer.byteLength(body),
  };
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  return Buffer.concat([Buffer.from(`POST ${pathname} HTTP/1.1\r\n${lines.join('')}\r\n`), Buffer.from(body)]);
}

/** For a connection with one request under way at a time, whose replies state their length. */
function onReplies(socket: Socket, take: (head: string, body: Buffer) => void): void {
  let chunks: Buffer[] = [];
  let size = 0;
  let wanted = 0;
  socket.on('data', (chunk: Buffer) => {
    chunks.push(chunk);
    size += chunk.length;
    if (size < wanted) return;
    const bytes = chunks.length === 1 ? chunk : Buffer.concat(chunks);
    const end = bytes.indexOf('\r\n\r\n');
    if (end < 0) return;
    const head = bytes.toString('latin1', 0, end);
    const length = /\ncontent-length: *(\d+)/i.exec(head)?.[1];
    if (!length) return void socket.destroy(new Error(`A reply has no length:\n${head}`));
    wanted = end + 4 + Number(length);
    if (size < wanted) return;
    [chunks, size, wanted] = [[], 0, 0];
    take(head, bytes.subarray(end + 4));
  });
}

export async function applyLoad(target: Target, { callers, requests }: Load, seconds: number): Promise<Figures> {
  const { hostname: host, port } = new URL(target.url);
  const wires = requests.map((request) => wireOf(target, request));
  const sockets = Array.from({ length: callers }, () => connect({ host, port: Number(port), noDelay: true }));
  await Promise.all(sockets.map((socket) => once(socket, 'connect')));
  const latencies: number[] = [];
  const start = performance.now();
  let sent = 0;

  const call = (socket: Socket) =>
    new Promise<void>((resolve, reject) => {
      let index = 0;
      let began = 0;
      const send = () => {
        index = sent++ % wires.length;
        began = performance.now();
        if (began - start < seconds * 1000) socket.write(wires[index]);
        else resolve();
      };
      socket.on('error', reject).on('close', () => reject(new Error(`${target.url} closed a connection.`)));
      onReplies(socket, (head, body) => {
        latencies.push(performance.now() - began);
        if (head.startsWith('HTTP/1.1 200') && requests[index].isRight(body, head)) send();
        else reject(new Error(`Wrong reply from ${target.url}:\n${head}\n\n${body.subarray(0, 500)}`));
      });
      send();
    });
  try {
    await Promise.all(sockets.map(call));
  } finally {
    for (const socket of sockets) socket.destroy();
  }
  return {
    perSecond: (latencies.length * 1000) / (performance.now() - start),
    medianMs: quantile(latencies, 0.5),
    p99Ms: quantile(latencies, 0.99),
  };
}
