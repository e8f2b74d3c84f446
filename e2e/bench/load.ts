import { Pool } from 'undici';
import { quantile } from './report.ts';

export interface Target {
  url: string;
  headers?: Record<string, string>;
}

export interface Load {
  /** Each sends its next request when the last has been answered. */
  callers: number;
  /** Sent in turn. A reply that fails `isRight` ends the benchmark. */
  requests: { body: string; isRight(reply: string): boolean }[];
}

export interface Figures {
  perSecond: number;
  medianMs: number;
  p99Ms: number;
}

export async function applyLoad(
  { url, headers }: Target,
  { callers, requests }: Load,
  seconds: number,
): Promise<Figures> {
  const { origin, pathname: path } = new URL(url);
  const pool = new Pool(origin, { connections: callers });
  const sent = { method: 'POST', path, headers: { 'content-type': 'application/json', ...headers } };
  const latencies: number[] = [];
  const start = performance.now();
  let next = 0;

  async function caller(): Promise<void> {
    while (performance.now() - start < seconds * 1000) {
      const { body, isRight } = requests[next++ % requests.length];
      const began = performance.now();
      const response = await pool.request({ ...sent, body });
      const reply = await response.body.text();
      latencies.push(performance.now() - began);
      if (response.statusCode !== 200 || !isRight(reply)) throw new Error(`Wrong reply from ${url}: ${reply}`);
    }
  }
  await Promise.all(Array.from({ length: callers }, caller)).finally(() => pool.destroy());
  return {
    perSecond: (latencies.length * 1000) / (performance.now() - start),
    medianMs: quantile(latencies, 0.5),
    p99Ms: quantile(latencies, 0.99),
  };
}
