import type { ServiceContext } from '@slipway/service';
import { Gauge } from 'prom-client';
import type { DataPlane } from '../serving/data-plane.ts';
import { Exposition, type Family, labelsOf, type MetricType } from './exposition.ts';
import { scrapeModels } from './scrape.ts';

function exposeEndpoints({ endpoints, strays }: DataPlane, exposition: Exposition): void {
  const family = (name: string, type: MetricType, help: string): Family => exposition.family(name, type, help);
  const requests = family('slipway_router_requests_total', 'counter', 'Requests, by revision and status code.');
  const duration = family('slipway_router_request_duration_seconds', 'histogram', 'Time to the end of the reply.');
  const underWay = family('slipway_router_requests_under_way', 'gauge', 'Admitted requests, held ones too.');
  const held = family('slipway_router_requests_held', 'gauge', 'Requests that wait for a first replica.');
  const batches = family('slipway_router_batch_requests', 'histogram', 'Requests in each batch.');
  const cache = family('slipway_router_cache_requests_total', 'counter', 'Look-ups in the cache, by result.');
  const copies = family('slipway_router_shadow_requests_total', 'counter', 'Copies for a shadow, by result.');

  // Labels come from the table and never from the path, so that callers cannot add series.
  for (const [code, count] of strays.codes) {
    requests.add(labelsOf({ project: '', deployment: '', code, revision: '' }), count);
  }
  for (const endpoint of endpoints.values()) {
    const whose = labelsOf({ project: endpoint.route.project, deployment: endpoint.route.name });
    underWay.add(whose, endpoint.underWay);
    held.add(whose, endpoint.held);
    for (const [number, stats] of endpoint.stats) {
      const revision = `revision="${number || ''}"`;
      const owner = `${whose},${revision}`;
      const addResults = (to: Family, results: Record<string, number>): void => {
        if (!Object.values(results).some(Boolean)) return;
        for (const [result, count] of Object.entries(results)) to.add(`${owner},result="${result}"`, count);
      };
      for (const [code, count] of stats.codes) requests.add(`${whose},code="${code}",${revision}`, count);
      duration.addHistogram(owner, stats.duration);
      batches.addHistogram(owner, stats.batches);
      addResults(cache, stats.cache);
      addResults(copies, stats.copies);
      stats.custom.expose(exposition, owner);
    }
  }
}

export function registerMetrics(registry: ServiceContext['metrics'], plane: DataPlane): void {
  const { sync, memory, caches } = plane.parts;
  const gauge = (name: string, help: string, read: () => number): Gauge =>
    new Gauge({
      name,
      help,
      registers: [registry],
      collect() {
        this.set(read());
      },
    });
  gauge('slipway_router_table_age_seconds', 'Time since the gateway confirmed the table.', () => sync.ageMs / 1000);
  gauge('slipway_router_buffered_bytes', 'What is in use of SLIPWAY_ROUTER_MEMORY.', () => memory.used);
  gauge('slipway_router_cached_bytes', 'What the caches hold.', () => caches.used);

  registry.addText(async () => {
    const exposition = new Exposition();
    exposeEndpoints(plane, exposition);
    await scrapeModels(plane.parts, exposition);
    return exposition.toString();
  });
}
