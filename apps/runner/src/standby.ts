/** On a host: takes runs from the compute that started this process, one at a time, for as long as they go well. */
import { appendFileSync, existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { type Assignment, readRunnerSettings } from '@slipway/compute/runner-settings';
import { Runner } from './runner.ts';

/** Calls `onRunner` with the runner that signals are for, and with null between two. */
export async function standBy(onRunner: (runner: Runner | null) => void): Promise<void> {
  let current: Assignment | undefined;
  // This process's own standard error is the file of its first run.
  process.on('uncaughtExceptionMonitor', (error) => {
    if (current) appendFileSync(current.errorFile, `${error}\n`);
  });
  // The compute may be gone, and then its orders end too.
  process.stdout.on('error', () => {});
  for await (const line of createInterface({ input: process.stdin })) {
    current = JSON.parse(line) as Assignment;
    const { variables, mark, stopFile } = current;
    const settings = readRunnerSettings(variables);
    const runner = new Runner(settings, mark);
    onRunner(runner);
    await runner.run();
    if (!runner.retire()) return;
    onRunner(null);
    // Whoever signals a run writes this file and then looks whether the run is done. So either they saw that it is, or
    // this sees their file, and no signal meets the next run.
    if (existsSync(stopFile) || !existsSync(settings.exitFile)) return;
    process.stdout.write('\n');
  }
}
