import { availableParallelism, cpus, loadavg } from 'node:os';

export interface Row {
  name: string;
  ours: number;
  peer: number;
  unit: string;
  /** Ours divided by the peer's. */
  ratio: number;
}

const round = (value: number): number => Number(value.toPrecision(3));

export function rowOf(name: string, ours: number, peer: number, unit: string): Row {
  return { name, ours: round(ours), peer: round(peer), unit, ratio: round(ours / peer) };
}

export function quantile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share)] ?? Number.NaN;
}

/** Prints a table, or with `--json` the rows as one JSON value. */
export function report(rows: Row[]): void {
  const load = loadavg()[0]?.toFixed(1);
  console.error(`${availableParallelism()} cores of ${cpus()[0]?.model}, load ${load}, Node ${process.version}`);
  if (process.argv.includes('--json')) console.log(JSON.stringify(rows));
  else console.table(Object.fromEntries(rows.map(({ name, ...figures }) => [name, figures])));
}
