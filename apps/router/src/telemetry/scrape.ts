/** The metrics that model servers keep themselves. The router asks them when it is asked, and says whose each is. */
import type { SharedParts } from '../serving/shared-parts.ts';
import { MODEL_HELP, MODEL_PREFIX, modelLabel } from './custom-metrics.ts';
import { type Exposition, labelsOf, type MetricType } from './exposition.ts';

const TIMEOUT_MS = 3000;
const AT_ONCE = 16;
const MAX_BYTES = 2 ** 20;
const MAX_SAMPLES = 2000;

const TYPE = /^# TYPE ([\w:]+) (counter|gauge|histogram|summary)\s*$/;
const LABEL = /([A-Za-z_]\w*)="((?:[^"\\]|\\[\\"n])*)"/g;
const NUMBER = String.raw`[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,2})?|NaN|[-+]?Inf`;
const SAMPLE = new RegExp(
  String.raw`^(?<name>[\w:]+)(?:\{(?<labels>(?:${LABEL.source}(?:, ?)?)*)\})? +(?<value>${NUMBER})(?: +-?\d+)?\s*$`,
);

/** Only lines that are well formed are taken, as one that is not would make Prometheus drop every model's. */
function relabel(text: string, owner: string, exposition: Exposition): void {
  let family = { name: '', type: 'untyped' as MetricType };
  let count = 0;
  for (const line of text.split('\n')) {
    const [, declared, type] = TYPE.exec(line) ?? [];
    if (declared) family = { name: declared, type: type as MetricType };
    const { name, labels = '', value } = SAMPLE.exec(line)?.groups ?? {};
    if (!name || !value) continue;
    if (++count > MAX_SAMPLES) return;

    const own = new Map([...labels.matchAll(LABEL)].map(([, label = '', text]) => [modelLabel(label), text]));
    const all = [owner, ...[...own].map(([label, text]) => `${label}="${text}"`)].join(',');
    const suffix = name.slice(family.name.length);
    const belongs = name.startsWith(family.name) && ['', '_bucket', '_sum', '_count'].includes(suffix);
    if (belongs) exposition.family(MODEL_PREFIX + family.name, family.type, MODEL_HELP).add(all, value, suffix);
    else exposition.family(MODEL_PREFIX + name, 'untyped', MODEL_HELP).add(all, value);
  }
}

async function read(parts: SharedParts, origin: string, path: string, signal: AbortSignal): Promise<string> {
  if (!parts.sync.table?.origins.has(origin)) return '';
  const { statusCode, body } = await parts.replicas.at(origin).pool.request({ method: 'GET', path, signal });
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > MAX_BYTES) return '';
    chunks.push(chunk);
  }
  return statusCode === 200 ? Buffer.concat(chunks).toString() : '';
}

export async function scrapeModels(parts: SharedParts, exposition: Exposition): Promise<void> {
  // A shared server's metrics are those of all its models, so they are no one deployment's.
  const sources = (parts.sync.table?.source.deployments ?? []).flatMap(({ project, name, targets }) =>
    targets.flatMap(({ revision, replicas, shared, traits: { metricsPath: path } }) =>
      path && !shared
        ? replicas.map((origin) => ({ origin, path, owner: { project, deployment: name, revision } }))
        : [],
    ),
  );
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const next = sources.values();
  const scrapeSome = async (): Promise<void> => {
    for (const { origin, path, owner } of next) {
      const text = await read(parts, origin, path, AbortSignal.any([signal])).catch(() => '');
      relabel(text, labelsOf({ ...owner, replica: origin.replace(/^.*\/\//, '') }), exposition);
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, scrapeSome));
}
