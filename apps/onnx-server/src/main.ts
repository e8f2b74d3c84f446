import { isMainThread } from 'node:worker_threads';
import { messageOf } from '@slipway/specs/errors';
import { readConfig } from './config.ts';
import { hostInstance } from './instance-thread.ts';
import { Repository } from './repository.ts';
import { serve } from './server.ts';
import { causeOf } from './session.ts';

const DRAIN_DEADLINE_MS = 30_000;

async function main(): Promise<void> {
  const config = readConfig(process.env);
  const repository = await Repository.open(config).catch((error: unknown) => {
    throw new Error(`Could not ${config.control === 'explicit' ? 'start' : 'load the model'}.\n${causeOf(error)}`);
  });
  const server = await serve(repository, config);
  let draining = false;
  const stop = (): void => {
    if (draining) return;
    draining = true;
    void server.drain().then(() => process.exit(0));
    setTimeout(() => process.exit(1), DRAIN_DEADLINE_MS).unref();
    console.log('Finishing the requests under way.');
  };
  process.on('SIGTERM', stop).on('SIGINT', stop);
  const models = [...new Set(repository.index().map(({ name }) => name))]
    .flatMap((name) => repository.versionsOf(name) ?? [])
    .map(({ name, version, device }) => `${name}, version ${version}, with device ${device}`);
  console.log(`Serving ${models.join('; ') || 'models as they are loaded'}, on ${config.host} port ${server.port}.`);
}

(isMainThread ? main() : hostInstance()).catch((error: unknown) => {
  console.error(messageOf(error));
  // The threads of models that did load would keep the process.
  process.exit(1);
});
