/** Logging and searching, beside `mlflow server` with its default four workers, on the same Postgres. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startEmbeddedPostgres } from '@slipway/db/embedded';
import pg from 'pg';
import { Pool } from 'undici';
import { startMlflow } from '../support/mlflow.ts';
import { startPlatform } from '../support/platform.ts';
import { quantile, type Row, report, rowOf } from './report.ts';
import { fillOurs, fillTheirs, RUNS } from './tracking/runs.ts';

const ROUNDS = 5;
const SECONDS = 2;

interface Server {
  post(path: string, body: object): Promise<string>;
  close(): Promise<void>;
}

function serverAt(uri: string, token: string): Server {
  const { origin, pathname } = new URL(uri);
  const pool = new Pool(origin);
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  return {
    async post(path, body) {
      const request = { path: `${pathname.replace(/\/$/, '')}/api/2.0/mlflow/${path}`, method: 'POST', headers };
      const answer = await pool.request({ ...request, body: JSON.stringify(body) });
      const text = await answer.body.text();
      if (answer.statusCode !== 200) throw new Error(`${path} answered ${answer.statusCode}: ${text}`);
      return text;
    },
    close: () => pool.close(),
  };
}

const point = (key: string, step: number) => ({ key, step, value: 1 / (step + 1), timestamp: Date.now() });
const batchOf = (keys: number, steps: number) => (call: number) => ({
  metrics: Array.from({ length: keys * steps }, (_, place) =>
    point(`m${place % keys}`, call * steps + Math.floor(place / keys)),
  ),
});

const loads = [
  { name: 'log-metric', path: 'runs/log-metric', bodyOf: (call: number) => point('loss', call) },
  { name: 'log-batch of 10', path: 'runs/log-batch', bodyOf: batchOf(10, 1) },
  { name: 'log-batch of 1,000', path: 'runs/log-batch', bodyOf: batchOf(10, 100) },
];

/** Calls a second. Each caller logs to a run of its own, whose last step is then checked. */
async function rateOf({ post }: Server, { path, bodyOf }: (typeof loads)[number], callers: number): Promise<number> {
  const create = async () =>
    JSON.parse(await post('runs/create', { experiment_id: '0', start_time: Date.now() })).run.info.run_id;
  const runs: string[] = await Array.fromAsync({ length: callers }, create);
  const began = performance.now();
  const counts = await Promise.all(
    runs.map(async (run_id) => {
      let calls = 0;
      while (performance.now() - began < SECONDS * 1000) await post(path, { run_id, ...bodyOf(calls++) });
      return calls;
    }),
  );
  const rate = (counts.reduce((sum, count) => sum + count) * 1000) / (performance.now() - began);
  const [run] = JSON.parse(await post('runs/search', { experiment_ids: ['0'], filter: `run_id = '${runs[0]}'` })).runs;
  const last = bodyOf(counts[0] - 1);
  if (Number(run.data.metrics[0].step ?? 0) !== (last.metrics?.at(-1) ?? last).step)
    throw new Error('A point is missing.');
  return rate;
}

/** The servers take turns, after one round each to warm up. Returns each one's median. */
async function inTurns(servers: Server[], measure: (server: Server) => Promise<number>): Promise<[number, number]> {
  const rounds: number[][] = [];
  for (let round = 0; round <= ROUNDS; round++) rounds.push(await Array.fromAsync(servers, measure));
  const median = (place: number) =>
    quantile(
      rounds.slice(1).map((figures) => figures[place]),
      0.5,
    );
  return [median(0), median(1)];
}

async function searchRows(servers: Server[]): Promise<Row[]> {
  const rows = [];
  for (const max_results of [100, 1000]) {
    const filter = "metrics.m0 > 0.5 AND params.p0 = '1'";
    const orders = new Set<string>();
    const times = await inTurns(servers, async ({ post }) => {
      const began = performance.now();
      const text = await post('runs/search', {
        experiment_ids: ['1'],
        filter,
        order_by: ['metrics.m1 DESC'],
        max_results,
      });
      const time = performance.now() - began;
      const { runs } = JSON.parse(text);
      if (runs.length !== max_results) throw new Error(`The search found ${runs.length} runs.`);
      orders.add(
        runs.map(({ info, data }) => [info.run_id, data.metrics.length, data.params.length, data.tags.length]).join(),
      );
      return time;
    });
    if (orders.size !== 1) throw new Error('The servers found different runs.');
    rows.push(rowOf(`search of ${RUNS} runs for ${max_results}`, ...times, 'ms'));
  }
  return rows;
}

const scratch = mkdtempSync(join(tmpdir(), 'slipway-bench-'));
const postgres = await startEmbeddedPostgres({ folder: join(scratch, 'postgres'), password: 'benchmark' });
const platform = await startPlatform({ env: { SLIPWAY_DATABASE_URL: postgres.url } });
const peer = await startMlflow(postgres.url, scratch);
const servers = [serverAt(`${platform.url}/mlflow/demo`, platform.token), serverAt(peer.url, '')];
try {
  for (const { post } of servers) await post('experiments/create', { name: 'large' });
  for (const [url, fill] of [
    [postgres.url, fillOurs],
    [peer.databaseUrl, fillTheirs],
  ] as const) {
    const client = new pg.Client(url);
    await client.connect();
    await client.query(`${fill}; ANALYZE`);
    await client.query('VACUUM').finally(() => client.end());
  }
  const rows = await searchRows(servers);
  for (const load of loads) {
    for (const callers of [1, 8]) {
      const rates = await inTurns(servers, (server) => rateOf(server, load, callers));
      rows.push(rowOf(`${load.name}, ${callers} caller${callers > 1 ? 's' : ''}`, ...rates, 'calls/s'));
    }
  }
  report(rows);
} finally {
  await Promise.all([...servers.map(({ close }) => close()), peer.stop(), platform.stop()]);
  await postgres.stop();
  rmSync(scratch, { recursive: true });
}
