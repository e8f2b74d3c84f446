/** Endpoints through the router, with the token checked, against model servers that are called directly. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { trainDigits } from '../../apps/router/test/support/runtimes.ts';
import type { Figures, Load } from './load.ts';
import { type Row, report, rowOf } from './report.ts';
import { bestOf, compare } from './serving/contest.ts';
import { startOurs } from './serving/ours.ts';
import { makeLargeModels, startBare, startMlserver, startTriton } from './serving/peers.ts';
import { digitSamples, largeSamples } from './serving/samples.ts';

const CALLERS = 32;
const ROUNDS = 5;
const SMALL_BATCHES: [number, number][] = [
  [16, 2],
  [32, 2],
  [32, 20],
];

const tensor = (kind: string, name: string, type: string, dims: string) =>
  `${kind} { name: "${name}" data_type: TYPE_${type} dims: [${dims}] }`;
const LARGE = {
  minilm: {
    title: 'MiniLM, 32 tokens',
    tensors: [
      ...['input_ids', 'attention_mask', 'token_type_ids'].map((name) => tensor('input', name, 'INT64', '-1')),
      tensor('output', 'last_hidden_state', 'FP32', '-1, 384'),
    ],
  },
  image: {
    title: '600 KB tensor',
    tensors: [tensor('input', 'image', 'FP32', '3, 224, 224'), tensor('output', 'means', 'FP32', '3')],
  },
};

const scratch = mkdtempSync(join(tmpdir(), 'slipway-bench-'));
const digits = (callers: number): Load => ({ callers, requests: digitSamples(scratch) });
const rate = (name: string, ours: Figures, peer: Figures) => rowOf(name, ours.perSecond, peer.perSecond, 'requests/s');
const tail = (name: string, ours: Figures, peer: Figures) => rowOf(name, ours.p99Ms, peer.p99Ms, 'ms (p99)');

async function onnx(): Promise<Row[]> {
  const load = digits(CALLERS);
  const slipway = await startOurs(scratch, [{ name: 'onnx', runtime: 'onnx', model: join(scratch, 'onnx') }]);
  const mlserver = await startMlserver(scratch, join(scratch, 'onnx', 'model.onnx'), SMALL_BATCHES);
  const [server, proxy] = [await startBare(), await startBare(slipway.servers.onnx.origin)];
  const constant = load.requests.map(({ body }) => ({ body, isRight: (reply: Buffer) => reply.includes('outputs') }));
  const { ours, peer, bare } = await compare(
    {
      ours: { target: slipway.routed('onnx'), load },
      peer: await bestOf('MLServer with ONNX', mlserver.settings, load),
      bare: { target: { url: server.origin }, load: { ...load, requests: constant } },
    },
    ROUNDS,
  );
  await mlserver.stop();
  const { direct, routed, proxied } = await compare(
    {
      direct: { target: slipway.direct('onnx'), load: digits(1) },
      routed: { target: slipway.routed('onnx'), load: digits(1) },
      proxied: { target: { url: `${proxy.origin}/v2/models/onnx/infer` }, load: digits(1) },
    },
    ROUNDS,
  );
  await Promise.all([slipway.stop(), server.stop(), proxy.stop()]);
  const [ourDelay, bareDelay] = [routed, proxied].map(({ medianMs }) => medianMs - direct.medianMs);
  return [
    rate('ONNX, to MLServer (at least 5)', ours, peer),
    tail('ONNX p99, to MLServer (below 1)', ours, peer),
    rate('ONNX, to bare Node (at least 0.4)', ours, bare),
    rowOf('added latency, to a bare proxy (at most 1.5)', ourDelay, bareDelay, 'ms (median)'),
  ];
}

async function sklearn(): Promise<Row[]> {
  const load = digits(CALLERS);
  const slipway = await startOurs(scratch, [{ name: 'sklearn', runtime: 'sklearn', model: join(scratch, 'model') }]);
  const mlserver = await startMlserver(scratch, join(scratch, 'model', 'model.joblib'), SMALL_BATCHES);
  const settings = { ...mlserver.settings, 'as the sklearn runtime starts it': slipway.direct('sklearn') };
  const { ours, peer } = await compare(
    {
      ours: { target: slipway.routed('sklearn'), load },
      peer: await bestOf('MLServer with scikit-learn', settings, load),
    },
    ROUNDS,
  );
  await Promise.all([slipway.stop(), mlserver.stop()]);
  return [
    rate('scikit-learn, to MLServer (at least 3)', ours, peer),
    tail('scikit-learn p99, to MLServer', ours, peer),
  ];
}

async function large(name: keyof typeof LARGE): Promise<Row[]> {
  const { title, tensors } = LARGE[name];
  const file = join(scratch, name, 'model.onnx');
  const load = { callers: CALLERS, requests: largeSamples(scratch, name) };
  const slipway = await startOurs(scratch, [{ name, runtime: 'onnx', model: join(scratch, name) }]);
  const triton = await startTriton(scratch, file, tensors.join('\n'));
  const { ours, peer } = await compare(
    { ours: { target: slipway.routed(name), load }, peer: await bestOf(`Triton with ${title}`, triton.settings, load) },
    ROUNDS,
  );
  await Promise.all([slipway.stop(), triton.stop()]);
  return [
    rate(`${title}, to Triton (Python backend)`, ours, peer),
    tail(`${title} p99, to Triton (Python backend)`, ours, peer),
  ];
}

const cases = { onnx, sklearn, minilm: () => large('minilm'), image: () => large('image') };
const named = Object.keys(cases).filter((name) => process.argv.includes(`--${name}`));
const chosen = named.length > 0 ? named : Object.keys(cases);

process.once('exit', () => rmSync(scratch, { recursive: true, force: true }));
await trainDigits(scratch);
if (chosen.some((name) => name in LARGE)) await makeLargeModels(scratch);
const rows: Row[] = [];
for (const name of chosen) rows.push(...(await cases[name]()));
report(rows);
