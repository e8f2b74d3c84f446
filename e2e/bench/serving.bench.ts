/** The digits model on our ONNX server and through the router, against MLServer called directly. */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { programPath } from '@slipway/service/layout';
import { deployment, grant, startGateway } from '../../apps/router/test/support/gateway.ts';
import { freePort, type Program, startProgram } from '../../apps/router/test/support/programs.ts';
import { startModelServer, trainDigits } from '../../apps/router/test/support/runtimes.ts';
import { applyLoad, type Figures, type Load, type Target } from './load.ts';
import { quantile, type Row, report, rowOf } from './report.ts';

const ROUNDS = 5;
const SECONDS = 1;
const WARM_UP_SECONDS = 2;
const TOKEN = 'benchmark';
const PEER = 'MLServer';

const scratch = mkdtempSync(join(tmpdir(), 'slipway-bench-'));
const programs: Program[] = [];

async function startTargets(): Promise<{ targets: Record<string, Target>; closeGateway(): void }> {
  const sklearn = await startModelServer({
    runtime: 'sklearn',
    name: 'sklearn',
    model: join(scratch, 'model'),
    cwd: scratch,
  });
  const onnx = await startModelServer({ runtime: 'onnx', name: 'onnx', model: join(scratch, 'onnx'), cwd: scratch });
  // No request reaches the gateway, so a stand-in does for handing out the table.
  const gateway = await startGateway({
    tokens: [grant(TOKEN, ['demo'])],
    deployments: [deployment('sklearn', [sklearn.origin]), deployment('onnx', [onnx.origin])],
  });
  const port = await freePort();
  const env = { ...gateway.settings, SLIPWAY_HOME: scratch, SLIPWAY_SERVE_PORT: String(port) };
  const router = await startProgram([process.execPath, programPath('router')], { env, port, readyPath: '/readyz' });
  programs.push(router, sklearn, onnx);
  const routed = (name: string): Target => ({
    url: `${router.origin}/serve/demo/v2/models/${name}/infer`,
    headers: { authorization: `Bearer ${TOKEN}` },
  });
  const targets = {
    [PEER]: { url: `${sklearn.origin}/v2/models/sklearn/infer` },
    'ONNX server': { url: `${onnx.origin}/v2/models/onnx/infer` },
    'router + ONNX server': routed('onnx'),
    'router + MLServer': routed('sklearn'),
  };
  return { targets, closeGateway: gateway.close };
}

/** The held-out digits, `size` to a request, each checked against scikit-learn's own prediction. */
function requestsOf(size: number): Load['requests'] {
  const { rows, predictions } = JSON.parse(readFileSync(join(scratch, 'holdout.json'), 'utf8'));
  return Array.from({ length: rows.length / size }, (_, index) => {
    const own = (all: unknown[]) => all.slice(index * size, (index + 1) * size);
    const expected = `"data":[${own(predictions)}]`;
    return {
      body: JSON.stringify({
        inputs: [{ name: 'pixels', datatype: 'FP32', shape: [size, 64], data: own(rows).flat() }],
      }),
      isRight: (reply) => reply.includes(expected),
    };
  });
}

/** Targets take turns, so that a busy moment on the machine hits them alike. Each figure is the median of its rounds. */
async function compare(
  targets: Record<string, Target>,
  title: string,
  load: Load,
  wanted: (keyof Figures)[],
): Promise<Row[]> {
  const rounds: Record<string, Figures[]> = {};
  for (const [name, target] of Object.entries(targets)) {
    await applyLoad(target, load, WARM_UP_SECONDS);
    rounds[name] = [];
  }
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, target] of Object.entries(targets)) rounds[name].push(await applyLoad(target, load, SECONDS));
  }
  const units = { perSecond: 'requests/s', medianMs: 'ms (median)', p99Ms: 'ms (p99)' };
  const labels = { perSecond: 'throughput', medianMs: 'latency', p99Ms: 'tail latency' };
  return wanted.flatMap((figure) => {
    const median = (name: string) =>
      quantile(
        rounds[name].map((figures) => figures[figure]),
        0.5,
      );
    const ours = Object.keys(targets).filter((name) => name !== PEER);
    return ours.map((name) => rowOf(`${labels[figure]}, ${title}: ${name}`, median(name), median(PEER), units[figure]));
  });
}

try {
  await trainDigits(scratch);
  const { targets, closeGateway } = await startTargets();
  report([
    ...(await compare(targets, '16 callers, 1 row', { callers: 16, requests: requestsOf(1) }, ['perSecond', 'p99Ms'])),
    ...(await compare(targets, '1 caller, 1 row', { callers: 1, requests: requestsOf(1) }, ['medianMs'])),
    ...(await compare(targets, '4 callers, 120 rows', { callers: 4, requests: requestsOf(120) }, ['perSecond'])),
  ]);
  closeGateway();
} finally {
  await Promise.all(programs.map((program) => program.stop()));
  rmSync(scratch, { recursive: true });
}
