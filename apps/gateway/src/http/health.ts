import { LIVE_STATES } from '@slipway/core/workloads/workload';
import { SlipwayError } from '@slipway/specs';
import type { FastifyInstance } from 'fastify';
import { Gauge } from 'prom-client';
import type { Services } from '../services.ts';
import { openTo } from './guard.ts';

export function healthRoutes(app: FastifyInstance, { core, events, metrics, log }: Services): void {
  new Gauge({
    name: 'slipway_workloads',
    help: 'Workloads that have not ended.',
    labelNames: ['kind', 'state'],
    registers: [metrics],
    async collect() {
      this.reset();
      try {
        const where = { state: { in: LIVE_STATES } };
        const rows = await core.db.workload.groupBy({ by: ['kind', 'state'], where, _count: true });
        for (const { kind, state, _count } of rows) this.set({ kind, state }, _count);
      } catch (err) {
        // The other metrics matter most when the database is away.
        log.warn({ err }, 'could not count workloads');
      }
    },
  });

  app.get('/healthz', openTo('anyone'), async () => 'ok\n');
  app.get('/readyz', openTo('anyone'), async () => {
    if (!events.connected) throw new SlipwayError('UNAVAILABLE', 'The database cannot be reached.');
    await core.db.$queryRaw`SELECT 1`;
    return 'ok\n';
  });
  app.get('/metrics', openTo('operator'), async (_, reply) =>
    reply.type(metrics.contentType).send(await metrics.metrics()),
  );
}
