/** Prometheus's text format. */

export type MetricType = 'counter' | 'gauge' | 'histogram' | 'summary' | 'untyped';

export const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60];

export class Histogram {
  readonly bounds: readonly number[];
  readonly counts: number[];
  count = 0;
  sum = 0;

  constructor(bounds: readonly number[]) {
    this.bounds = bounds;
    this.counts = bounds.map(() => 0);
  }

  observe(value: number): void {
    this.count++;
    this.sum += value;
    let index = 0;
    while (index < this.bounds.length && value > (this.bounds[index] as number)) index++;
    if (index < this.bounds.length) (this.counts[index] as number)++;
  }
}

/** What stands between a sample's braces. */
export function labelsOf(labels: Record<string, string | number>): string {
  const escaped = (value: string | number): string => String(value).replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n');
  return Object.entries(labels)
    .map(([name, value]) => `${name}="${escaped(value)}"`)
    .join(',');
}

export class Family {
  readonly name: string;
  readonly lines: string[] = [];
  type: MetricType;
  readonly help: string;

  constructor(name: string, type: MetricType, help: string) {
    this.name = name;
    this.type = type;
    this.help = help;
  }

  add(labels: string, value: number | string, suffix = ''): void {
    this.lines.push(`${this.name}${suffix}{${labels},service="router"} ${value}\n`);
  }

  addHistogram(labels: string, { bounds, counts, count, sum }: Histogram): void {
    if (count === 0) return;
    let below = 0;
    for (const [index, bound] of bounds.entries()) {
      below += counts[index] as number;
      this.add(`le="${bound}",${labels}`, below, '_bucket');
    }
    this.add(`le="+Inf",${labels}`, count, '_bucket');
    this.add(labels, sum, '_sum');
    this.add(labels, count, '_count');
  }
}

/** One answer to a scrape. The format wants each metric's samples together. */
export class Exposition {
  readonly #families = new Map<string, Family>();

  family(name: string, type: MetricType, help: string): Family {
    const family = this.#families.get(name) ?? new Family(name, type, help);
    this.#families.set(name, family);
    // Two models may use one name for different things.
    if (family.type !== type) family.type = 'untyped';
    return family;
  }

  toString(): string {
    return [...this.#families.values()]
      .map(({ name, type, help, lines }) => `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join('')}`)
      .join('');
  }
}
