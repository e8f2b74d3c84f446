/** Slipway and `mlflow server` are asked the same things, and must answer alike. */
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import * as fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { openGateway } from '../../apps/gateway/test/support/gateway.ts';
import { mlflowEnvironment, startMlflow } from '../support/mlflow.ts';

const gateway = await openGateway();
const { home } = gateway.installation;
const { name: project } = await gateway.team();
const { token } = await gateway.user(project);
const peer = await startMlflow(gateway.core.databaseUrl, home, ['--workers', '1']);
afterAll(() => peer.stop());
const servers = [`${gateway.url}/mlflow/${project}`, peer.url];
const seed = Number(process.env.E2E_SEED ?? 1);

/** Neither server takes parts here, and the client must fall back on whole files. */
const inParts = { MLFLOW_ENABLE_PROXY_MULTIPART_UPLOAD: 'true', MLFLOW_MULTIPART_UPLOAD_MINIMUM_FILE_SIZE: '1000' };

test('one script with the real client learns the same from both', async () => {
  const { python, env } = await mlflowEnvironment();
  const [ours, theirs] = await Promise.all(
    servers.map(async (uri, place) => {
      const file = join(home, `answers-${place}.json`);
      await promisify(execFile)(python, [join(import.meta.dirname, 'tour.py'), file], {
        cwd: home,
        env: { ...env, HOME: home, MLFLOW_TRACKING_URI: uri, MLFLOW_TRACKING_TOKEN: token, ...inParts },
      });
      return JSON.parse(readFileSync(file, 'utf8'));
    }),
  );
  expect(ours).toEqual(theirs);
  expect(ours['models:/iris@champion'][0]).toHaveLength(150);
  expect(ours['autolog 0.01'].outputs).toEqual(['classifier', 'model']);
});

async function post(server: string, path: string, body: object) {
  const response = await fetch(`${server}/api/2.0/mlflow/${path}`, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  return response.json();
}

const one = fc.constantFrom;
const some = (keys: string[], value) =>
  fc.record(Object.fromEntries(keys.map((key) => [key, value])), { requiredKeys: [] });
const pairs = (values: object, more = {}) => Object.entries(values).map(([key, value]) => ({ key, value, ...more }));
const words = ['adam', 'Adam', 'sgd', '10', '9', '', 'a b', 'é', '50%', 'a_b'];

const runs = fc.record({
  experiment: fc.nat(1),
  status: one('FINISHED', 'FAILED', 'RUNNING'),
  isDeleted: one(false, false, false, true),
  metrics: some(['loss', 'val/acc', 'f1 score'], one(0, 0.1, 0.5, -1.5, 1e-7, 3, 'NaN')),
  params: some(['optimizer', 'model.depth'], one(...words)),
  tags: some(['team', 'a-b'], one(...words)),
  dataset: fc.option(fc.record({ name: one('train', 'test'), digest: one('d1', 'd2'), context: one('fit', 'eval') })),
});

const quoted = fc
  .tuple(one(...words, 'a%', '%A%', '_', '%\\%'), one("'", '"'))
  .map(([text, mark]) => mark + text + mark);
const textOperators = one('=', '!=', 'LIKE', 'ILIKE', 'like');
const numberOperators = one('=', '!=', '<', '<=', '>', '>=');
const metricKeys = one('metrics.loss', 'metric.`val/acc`', 'metrics."f1 score"', 'metrics.none');
const textKeys = one('params.optimizer', 'param.`model.depth`', 'tags.team', 'tag."a-b"');
const spaced = (...parts) => fc.tuple(...parts).map((texts) => texts.join(' '));
const comparisons = fc.oneof(
  { weight: 3, arbitrary: spaced(metricKeys, numberOperators, one('0', '0.1', '.5', '-1.5', '1e-7', '3')) },
  { weight: 3, arbitrary: spaced(textKeys, textOperators, quoted) },
  spaced(textKeys, one('IS NULL', 'IS NOT NULL')),
  spaced(one('attributes.start_time', 'created', 'attr.end_time'), numberOperators, one('1010', '1050', '2030')),
  spaced(one('attributes.status', 'run.status'), one('=', '!='), one("'FAILED'", "'RUNNING'")),
  spaced(
    one('run_name', 'attributes.run_name', 'tags.mlflow.runName'),
    textOperators,
    one("'run 7'", "'RUN 1%'", "'%3'"),
  ),
  spaced(
    one('datasets.name', 'dataset.digest', 'datasets.context'),
    one("= 'train'", "!= 'eval'", "IN ('d1', 'fit')", "NOT IN ('test')"),
  ),
  one(
    'params.optimizer > 1',
    "metrics.loss = 'a'",
    'params.optimizer = 1',
    "colour = 'red'",
    'metrics.loss >',
    "runs.name = 'a'",
  ),
);
const orderKeys = one(
  'metrics.loss',
  'metrics.`val/acc`',
  'params.optimizer',
  'tags.team',
  'attributes.end_time',
  'status',
  'run_name',
  'start_time',
);
const searches = fc.record({
  filter: fc
    .tuple(fc.array(comparisons, { maxLength: 3 }), one(' AND ', ' and '))
    .map(([parts, and]) => parts.join(and)),
  order_by: fc
    .uniqueArray(fc.tuple(orderKeys, one('', ' ASC', ' DESC', ' desc')), { maxLength: 2, selector: ([key]) => key })
    .map((keys) => keys.map((key) => key.join(''))),
  run_view_type: one('ACTIVE_ONLY', 'ACTIVE_ONLY', 'ALL', 'DELETED_ONLY'),
  max_results: one(7, 25, 1000),
  experiments: one(1, 2),
});

async function fill(server: string, all: object[]) {
  const ids = await Array.fromAsync(
    ['left', 'right'],
    async (name) => (await post(server, 'experiments/create', { name })).experiment_id,
  );
  for (const [place, { experiment, status, isDeleted, metrics, params, tags, dataset }] of all.entries()) {
    // No two start together, since ties go by id, which each server draws.
    const start = { experiment_id: ids[experiment], run_name: `run ${place}`, start_time: 1000 + ((place * 37) % 101) };
    const { run_id } = (await post(server, 'runs/create', start)).run.info;
    await post(server, 'runs/log-batch', {
      run_id,
      metrics: pairs(metrics, { timestamp: 1 }),
      params: pairs(params),
      tags: pairs(tags),
    });
    if (dataset) {
      const { context, ...named } = dataset;
      const used = {
        dataset: { ...named, source_type: 'code', source: '{}' },
        tags: pairs({ 'mlflow.data.context': context }),
      };
      await post(server, 'runs/log-inputs', { run_id, datasets: [used] });
    }
    if (status !== 'RUNNING') await post(server, 'runs/update', { run_id, status, end_time: 2000 + (place % 50) });
    if (isDeleted) await post(server, 'runs/delete', { run_id });
  }
  return async ({ experiments, ...search }) => {
    const names = [];
    for (let page_token: string | undefined; ; ) {
      const page = await post(server, 'runs/search', {
        ...search,
        experiment_ids: ids.slice(0, experiments),
        page_token,
      });
      if (page.error_code) return page.error_code;
      names.push(...(page.runs ?? []).map(({ info }) => info.run_name));
      page_token = page.next_page_token;
      if (!page_token) return names;
    }
  };
}

test('300 seeded searches find the same runs in the same order on both', async () => {
  const all = await fc.sample(fc.noBias(runs), { seed, numRuns: 80 });
  const finders = await Promise.all(servers.map((server) => fill(server, all)));
  let telling = 0;
  for (const search of await fc.sample(fc.noBias(searches), { seed, numRuns: 300 })) {
    const [ours, theirs] = await Promise.all(finders.map((find) => find(search)));
    expect.soft(ours, JSON.stringify(search)).toEqual(theirs);
    if (Array.isArray(theirs) && theirs.length > 1) telling++;
  }
  expect(telling).toBeGreaterThan(100);
});
