import { findLostBlobs } from '@slipway/core/artifacts/blobs';
import { digestSchema, validate } from '@slipway/specs';
import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { openTo } from '../http/guard.ts';
import type { Services } from '../services.ts';

const MAX_BODY_BYTES = 64 * 1024 * 1024;

/** A worker asks this before it lets a step reuse files. */
export function workerRoutes(app: FastifyInstance, { core }: Services): void {
  app.post('/api/worker/lost-blobs', { ...openTo('worker'), bodyLimit: MAX_BODY_BYTES }, ({ body }) =>
    findLostBlobs(core, validate(z.array(digestSchema), body)),
  );
}
