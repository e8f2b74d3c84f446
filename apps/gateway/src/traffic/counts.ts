import { percentile } from '@slipway/core/traffic/latency';
import type { Counts } from '@slipway/core/traffic/series';
import { doc, nullable } from '../graphql/builder.ts';
import type { Fields } from '../graphql/define.ts';

const PERCENTILES = { p50: 0.5, p95: 0.95, p99: 0.99 };

export function countFields<Row extends Counts>(): Fields<Row> {
  return (t) => ({
    requests: t.float({ ...doc('Predictions that ended.'), resolve: ({ requests }) => requests }),
    errors: t.float({ ...doc('Those that ended with 500 or above.'), resolve: ({ errors }) => errors }),
    refused: t.float({ ...doc('Those that ended with 400 to 499.'), resolve: ({ refused }) => refused }),
    ...Object.fromEntries(
      Object.entries(PERCENTILES).map(([name, share]) => [
        `${name}Ms`,
        t.float({
          ...nullable(`The ${share * 100}th percentile of latency at the router, within 19%. Null without requests.`),
          resolve: ({ latency }) => percentile(latency, share),
        }),
      ]),
    ),
  });
}
