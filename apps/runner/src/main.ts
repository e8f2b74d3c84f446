import { randomUUID } from 'node:crypto';
import { HURRY_SIGNAL, readRunnerSettings, STANDBY } from '@slipway/compute/runner-settings';
import { messageOf } from '@slipway/specs/errors';
import { install } from './install.ts';
import { offerFromVolume } from './offer.ts';
import { HURRIED, ORDERLY, Runner } from './runner.ts';
import { standBy } from './standby.ts';

async function main(): Promise<number> {
  const [, , verb, target, path = ''] = process.argv;
  if (verb === 'install' && target) {
    install(target);
    return 0;
  }
  if (verb === 'offer' && target) {
    offerFromVolume(target, path);
    return 0;
  }
  let runner: Runner | null = null;
  process.on('SIGTERM', () => (runner ? runner.stop(ORDERLY) : process.exit()));
  process.on(HURRY_SIGNAL, () => (runner ? runner.stop(HURRIED) : process.exit()));
  if (verb === STANDBY) {
    await standBy((next) => {
      runner = next;
    });
    return 0;
  }
  runner = new Runner(readRunnerSettings(process.env), randomUUID());
  const { reason } = await runner.run();
  return reason === 'COMPLETED' ? 0 : 1;
}

main().then(process.exit, (error: unknown) => {
  console.error(messageOf(error));
  process.exit(2);
});
