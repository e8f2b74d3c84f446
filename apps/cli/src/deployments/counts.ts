import type { Columns } from '../terminal/table.ts';

interface Counts {
  requests: number;
  errors: number;
  refused: number;
  p50Ms: number | null;
  p95Ms: number | null;
  p99Ms: number | null;
}

const brief = (milliseconds: number | null): string | null =>
  milliseconds === null ? null : `${Number(milliseconds.toPrecision(2))}ms`;

export const countColumns: Columns<Counts> = {
  REQUESTS: ({ requests }) => requests,
  ERRORS: ({ errors }) => errors,
  REFUSED: ({ refused }) => refused,
  P50: ({ p50Ms }) => brief(p50Ms),
  P95: ({ p95Ms }) => brief(p95Ms),
  P99: ({ p99Ms }) => brief(p99Ms),
};
