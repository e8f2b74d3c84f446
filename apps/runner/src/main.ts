import { HURRY_SIGNAL, readRunnerSettings } from '@slipway/compute/runner-settings';
import { messageOf } from '@slipway/specs/errors';
import { install } from './install.ts';
import { HURRIED, ORDERLY, Runner } from './runner.ts';

async function main(): Promise<number> {
  const [, , verb, target] = process.argv;
  if (verb === 'install' && target) {
    install(target);
    return 0;
  }
  const runner = new Runner(readRunnerSettings(process.env));
  process.on('SIGTERM', () => runner.stop(ORDERLY));
  process.on(HURRY_SIGNAL, () => runner.stop(HURRIED));
  const { reason } = await runner.run();
  return reason === 'COMPLETED' ? 0 : 1;
}

main().then(process.exit, (error: unknown) => {
  console.error(messageOf(error));
  process.exit(2);
});
