import { Counter, Gauge, Histogram, type Registry } from 'prom-client';
import type { Exchange } from './exchange.ts';
import type { TableSync } from './table/sync.ts';

/** Registers the router's metrics, and returns how to record a request that has ended. */
export function createMetrics(registry: Registry, sync: TableSync): (exchange: Exchange) => void {
  const registers = [registry];
  const requests = new Counter({
    name: 'slipway_router_requests_total',
    help: 'Requests, by deployment and status code.',
    labelNames: ['project', 'deployment', 'code'],
    registers,
  });
  const duration = new Histogram({
    name: 'slipway_router_request_duration_seconds',
    help: 'Time from the start of a request for a deployment to the end of its reply.',
    labelNames: ['project', 'deployment'],
    buckets: [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60],
    registers,
  });
  new Gauge({
    name: 'slipway_router_table_age_seconds',
    help: 'Time since the gateway last confirmed the routing table.',
    registers,
    collect() {
      this.set(sync.ageMs / 1000);
    },
  });

  return ({ deployment: route, status, path, startedAt }) => {
    if (path === '/healthz' || path === '/readyz') return;
    // Labels come from the table and never from the path, so that callers cannot add series.
    const project = route?.project ?? '';
    const deployment = route?.name ?? '';
    requests.inc({ project, deployment, code: status });
    if (route) duration.observe({ project, deployment }, (performance.now() - startedAt) / 1000);
  };
}
