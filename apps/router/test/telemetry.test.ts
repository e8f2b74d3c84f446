import { expect, onTestFinished, test, vi } from 'vitest';
import { deployment, traits } from './support/gateway.ts';
import { fakeReplica, INFER, routerFor } from './support/router.ts';
import { modelReplica, row } from './support/tensors.ts';

const TRACE = '0af7651916cd43dd8448eb211c80319c';
const traceparent = `00-${TRACE}-b7ad6b7169203331-01`;
const OWNER = 'project="demo",deployment="scorer",revision="1"';

/** It answers with the status that the request's body names. */
const obliging = () =>
  fakeReplica((response, body) => response.writeHead(Number(/\[(\d{3})\]/.exec(body)?.[1] ?? 200)).end('{}'));
const sum = (counts: number[]) => counts.reduce((total, count) => total + count, 0);

test('predictions are counted by revision and outcome, for Prometheus and in the reports', async () => {
  const { call, metric, gateway, close } = await routerFor([
    deployment('scorer', [(await obliging()).origin], { target: { revision: 7 } }),
  ]);
  for (const status of [200, 200, 400, 500]) await call(INFER, { body: row(status) });
  await call(INFER.replace('infer', 'ready'));
  await expect.poll(() => metric('router_request_duration_seconds_count', 'revision="7"')).toBe(5);
  expect(await metric('router_requests_total', 'deployment="scorer"', 'revision="7"', 'code="500"')).toBe(1);
  await close();
  const traffic = gateway.reports.flatMap((report) => report.traffic);
  expect(new Set(traffic.map(({ deployment, revision }) => `${deployment} ${revision}`))).toEqual(
    new Set(['id-of-scorer 7']),
  );
  expect(['requests', 'refused', 'errors'].map((key) => sum(traffic.map((counts) => counts[key])))).toEqual([4, 1, 1]);
  expect(sum(traffic.flatMap(({ latency }) => latency))).toBe(3);
  expect(gateway.reports.at(-1).leaving).toBe(true);
});

test('a report that the gateway failed to take is sent again unchanged, and no count is lost', async () => {
  const { call, gateway, close } = await routerFor([deployment('scorer', [(await obliging()).origin])]);
  await expect.poll(() => gateway.reports.length).toBe(1);
  gateway.become('without database');
  await call(INFER);
  await expect.poll(() => gateway.reports.length).toBeGreaterThan(1);
  await call(INFER);
  gateway.become('well');
  await close();
  expect(gateway.reports[2]).toEqual(gateway.reports[1]);
  const distinct = new Map(gateway.reports.map((report) => [report.sequence, report.traffic]));
  expect(sum([...distinct.values()].flat().map(({ requests }) => requests))).toBe(2);
});

test("a model's metrics in Seldon's replies are kept under its name, and what is not valid is dropped", async () => {
  const metrics = [
    { key: 'seen', type: 'COUNTER', value: 2, tags: { plan: 'a"\nb', project: 'forged' } },
    { key: 'drift.score', type: 'GAUGE', value: 0.5 },
    { key: 'step', type: 'TIMER', value: 20 },
    { key: 'odd', type: 'GAUGE', value: 'high' },
    null,
  ];
  const replica = await fakeReplica((response) =>
    response.end(JSON.stringify({ data: { ndarray: [[1]] }, meta: { metrics } })),
  );
  const router = await routerFor([
    deployment('scorer', [replica.origin], { target: { traits: traits({ protocol: 'seldon' }) } }),
  ]);
  expect((await router.call(INFER, { body: row(1) })).status).toBe(200);
  await router.call('/seldon/demo/scorer/api/v1.0/predictions', { body: '{"data":{"ndarray":[[1]]}}' });
  const text = await router.metrics();
  expect(text).toContain(`slipway_model_seen{${OWNER},model_project="forged",plan="a\\"\\nb",service="router"} 4\n`);
  expect(text).toContain(`slipway_model_drift_score{${OWNER},service="router"} 0.5\n`);
  expect(await router.metric('model_step_sum')).toBe(0.04);
  expect(text).not.toContain('slipway_model_odd');
});

test("a server's own metrics are passed on under its name, and one that is down spoils nothing", async () => {
  const page = '# TYPE rows_total counter\nrows_total{kind="a",revision="9"} 3\nbroken{ 1\n';
  const [up, down] = [await fakeReplica((response) => response.end(page)), await fakeReplica()];
  down.close();
  const target = { traits: traits({ metricsPath: '/metrics' }) };
  const text = await (await routerFor([deployment('scorer', [up.origin, down.origin], { target })])).metrics();
  const labels = `${OWNER},replica="${new URL(up.origin).host}",kind="a",model_revision="9",service="router"`;
  expect(text).toContain(`# TYPE slipway_model_rows_total counter\nslipway_model_rows_total{${labels}} 3\n`);
  expect(text).not.toContain('broken');
});

test("without a collector, the caller's trace still reaches the model", async () => {
  const replica = await modelReplica();
  const { call } = await routerFor([deployment('scorer', [replica.origin])]);
  await call(INFER, { headers: { traceparent, tracestate: 'a=1' } });
  await call(INFER, { headers: { traceparent: 'nonsense' } });
  expect(replica.seen.map(({ headers }) => [headers.traceparent, headers.tracestate])).toEqual([
    [traceparent, 'a=1'],
    [undefined, undefined],
  ]);
});

test("with a collector, the router's spans join the caller's to the model's", async () => {
  const [collector, replica] = [await fakeReplica((response) => response.end('{}')), await modelReplica()];
  vi.stubEnv('OTEL_EXPORTER_OTLP_ENDPOINT', collector.origin);
  onTestFinished(() => void vi.unstubAllEnvs());
  const { call, close } = await routerFor([deployment('scorer', [replica.origin])]);
  await call(INFER, { headers: { traceparent, 'x-request-id': 'traced' } });
  await close();
  await expect.poll(() => collector.seen[0]?.url).toBe('/v1/traces');
  const [inner, outer] = collector.seen.flatMap(({ body }) => JSON.parse(body).resourceSpans[0].scopeSpans[0].spans);
  expect(outer).toMatchObject({ name: 'prediction demo/scorer', traceId: TRACE, parentSpanId: 'b7ad6b7169203331' });
  expect(outer.attributes).toContainEqual({ key: 'slipway.request_id', value: { stringValue: 'traced' } });
  expect(outer.attributes).toContainEqual({ key: 'slipway.revision', value: { intValue: 1 } });
  expect(inner.parentSpanId).toBe(outer.spanId);
  expect(replica.seen[0].headers.traceparent).toBe(`00-${TRACE}-${inner.spanId}-01`);
});
