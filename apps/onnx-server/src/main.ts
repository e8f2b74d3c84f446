import { messageOf } from '@slipway/specs/errors';
import { readConfig } from './config.ts';
import { loadModel } from './model.ts';
import { serve } from './server.ts';
import { causeOf } from './session.ts';

const DRAIN_DEADLINE_MS = 30_000;

async function main(): Promise<void> {
  const config = readConfig(process.env);
  const model = await loadModel(config.modelPath, config).catch((error: unknown) => {
    throw new Error(`Could not load the model.\n${causeOf(error)}`);
  });
  for (const name of model.omittedOutputs) console.log(`Output "${name}" is left out: it is not a plain tensor.`);
  if (!model.batchable) console.log('Requests are not batched: an input or output has no open first dimension.');

  const server = await serve(model, config);
  let draining = false;
  const stop = (): void => {
    if (draining) return;
    draining = true;
    void server.drain().then(() => process.exit(0));
    setTimeout(() => process.exit(1), DRAIN_DEADLINE_MS).unref();
    console.log('Finishing the requests under way.');
  };
  process.on('SIGTERM', stop).on('SIGINT', stop);
  console.log(
    `Serving ${config.name}, version ${config.version}, with device ${model.device}, on ${config.host} port ${server.port}.`,
  );
}

main().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
