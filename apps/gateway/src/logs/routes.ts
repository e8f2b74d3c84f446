import { Readable } from 'node:stream';
import { openWorkload } from '@slipway/core/access/open';
import { readLogFrom } from '@slipway/core/logs/read';
import type { Queries } from '@slipway/db';
import type { FastifyInstance } from 'fastify';
import { openTo } from '../http/guard.ts';
import { asAttachment } from '../http/transfer.ts';

export function logUrl(workloadId: string): string {
  return `/api/logs/${workloadId}`;
}

async function* logText(db: Queries, workloadId: string): AsyncGenerator<string> {
  for await (const { lines } of readLogFrom(db, workloadId, 0)) yield lines.map(({ text }) => `${text}\n`).join('');
}

export function logRoutes(app: FastifyInstance): void {
  app.get<{ Params: { workload: string } }>(logUrl(':workload'), openTo('user'), async ({ caller, params }, reply) => {
    const { id } = await openWorkload(caller, params.workload, 'read');
    return asAttachment(reply, `${id}.log`)
      .type('text/plain; charset=utf-8')
      .send(Readable.from(logText(caller.db, id), { objectMode: false }));
  });
}
