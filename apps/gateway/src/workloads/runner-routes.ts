import { transact } from '@slipway/core/change';
import { appendLog } from '@slipway/core/logs/append';
import { recordEnvironment, storeEnvironmentArchive } from '@slipway/core/runtimes/environment';
import {
  planFor,
  readMountedBlob,
  recordOutputs,
  recordStart,
  storeOutputBlob,
} from '@slipway/core/workloads/runner-calls';
import { recordSamples } from '@slipway/core/workloads/samples';
import { logBatchSchema, MAX_LOG_BATCH_BYTES, validate } from '@slipway/specs';
import type { FastifyInstance } from 'fastify';
import { openTo } from '../http/guard.ts';
import { bytesOf, streamBodies } from '../http/transfer.ts';
import type { Services } from '../services.ts';

const MAX_OUTPUT_REPORT_BYTES = 128 * 1024 * 1024;

/** The gateway's side of the runner protocol in `@slipway/specs`. */
export function runnerRoutes(app: FastifyInstance, { core }: Services): void {
  const forRunners = openTo('runner');

  app.get('/api/runner/plan', forRunners, ({ runner }) => planFor(core, runner));

  app.get<{ Params: { digest: string } }>('/api/runner/blobs/:digest', forRunners, async (request, reply) => {
    const { size, bytes } = await readMountedBlob(core, request.runner, request.params.digest);
    return reply.type('application/octet-stream').header('content-length', size).send(bytes);
  });

  // Twice the batch's limit, for what JSON adds to it.
  app.post('/api/runner/logs', { ...forRunners, bodyLimit: 2 * MAX_LOG_BATCH_BYTES }, async (request, reply) => {
    const batch = validate(logBatchSchema, request.body);
    await transact(core, (change) => appendLog(change, request.runner.workloadId, batch));
    return reply.code(204).send();
  });

  app.post('/api/runner/samples', forRunners, async (request, reply) => {
    await recordSamples(core.db, request.runner, request.body);
    return reply.code(204).send();
  });

  app.put('/api/runner/environment', forRunners, async (request, reply) => {
    await recordEnvironment(core.db, request.runner, request.body);
    return reply.code(204).send();
  });

  app.put('/api/runner/outputs', { ...forRunners, bodyLimit: MAX_OUTPUT_REPORT_BYTES }, async (request, reply) => {
    await recordOutputs(core, request.runner, request.body);
    return reply.code(204).send();
  });

  app.register(async (scope) => {
    streamBodies(scope);
    scope.post('/api/runner/blobs', forRunners, (request) => storeOutputBlob(core, request.runner, bytesOf(request)));
    scope.put<{ Params: { name: string } }>(
      '/api/runner/environment/archives/:name',
      forRunners,
      async (request, reply) => {
        await storeEnvironmentArchive(core, request.runner, request.params.name, bytesOf(request));
        return reply.code(204).send();
      },
    );
    scope.post('/api/runner/started', forRunners, async ({ runner }, reply) => {
      await recordStart(core, runner);
      return reply.code(204).send();
    });
  });
}
