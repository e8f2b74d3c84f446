/** The metrics that a model puts in its replies, as Seldon's `meta.metrics`. */
import { type Exposition, Histogram, labelsOf, SECONDS } from './exposition.ts';

/** It keeps a model from passing its metrics off as Slipway's own. */
export const MODEL_PREFIX = 'slipway_model_';
export const MODEL_HELP = 'From the model.';
const OUR_LABELS = new Set(['project', 'deployment', 'revision', 'replica', 'service']);
/** A model that tags by user would otherwise fill the router's memory, and Prometheus's. */
const MAX_SERIES = 200;
const MAX_TAGS = 10;
const MAX_LENGTH = 128;
const TYPES = { COUNTER: 'counter', GAUGE: 'gauge', TIMER: 'histogram' } as const;

interface Series {
  name: string;
  type: (typeof TYPES)[keyof typeof TYPES];
  labels: string;
  value: number;
  timings: Histogram | undefined;
}

/** A model's label under a name that is valid and not taken. */
export function modelLabel(name: string): string {
  return OUR_LABELS.has(name) || !/^[A-Za-z]/.test(name) ? `model_${name}` : name;
}

const plain = (name: string): string => name.slice(0, MAX_LENGTH).replace(/\W/g, '_');

function tagsOf(tags: unknown): string {
  if (typeof tags !== 'object' || tags === null) return '';
  const pairs = Object.entries(tags)
    .filter(([, value]) => typeof value !== 'object')
    .slice(0, MAX_TAGS)
    .map(([name, value]) => [name === 'le' ? 'model_le' : modelLabel(plain(name)), String(value).slice(0, MAX_LENGTH)]);
  return labelsOf(Object.fromEntries(pairs.sort()));
}

export class CustomMetrics {
  #series: Map<string, Series> | undefined;

  record(metrics: unknown): void {
    if (!Array.isArray(metrics)) return;
    for (const metric of metrics.slice(0, MAX_SERIES)) {
      const { key, type = 'COUNTER', value, tags } = metric ?? {};
      if (typeof key !== 'string' || !key || !Number.isFinite(value)) continue;
      if (typeof type !== 'string' || !Object.hasOwn(TYPES, type)) continue;
      const series = this.#find(plain(key), TYPES[type as keyof typeof TYPES], tagsOf(tags));
      if (series?.type === 'gauge') series.value = value;
      else if (series?.type === 'counter' && value > 0) series.value += value;
      // A timer is in milliseconds, and Prometheus counts in seconds.
      else series?.timings?.observe(value / 1000);
    }
  }

  expose(exposition: Exposition, owner: string): void {
    for (const { name, type, labels, value, timings } of this.#series?.values() ?? []) {
      const family = exposition.family(MODEL_PREFIX + name, type, MODEL_HELP);
      const all = labels ? `${owner},${labels}` : owner;
      if (timings) family.addHistogram(all, timings);
      else family.add(all, value);
    }
  }

  #find(name: string, type: Series['type'], labels: string): Series | undefined {
    this.#series ??= new Map();
    const key = `${name} ${labels}`;
    if (!this.#series.has(key) && this.#series.size < MAX_SERIES) {
      const timings = type === 'histogram' ? new Histogram(SECONDS) : undefined;
      this.#series.set(key, { name, type, labels, value: 0, timings });
    }
    const series = this.#series.get(key);
    return series?.type === type ? series : undefined;
  }
}
