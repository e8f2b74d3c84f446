/** `--wait` for a run. */
import type { SlipwayClient } from '@slipway/client';
import { getRun, type Run } from '../kinds/runs.ts';
import { logPages, logText } from '../logs.ts';
import { paint, say, shellQuote } from '../terminal/text.ts';
import { fail, hintOnInterrupt } from '../waiting.ts';
import { showProgress } from './progress.ts';
import { itemsOf, labelOf, type Step } from './steps.ts';

const LINES_SHOWN = 20;
const FAILURES_SHOWN = 3;

/** The command behind a failure, which may be an item of the step or lie in the pipeline that it called. */
async function failedCommandOf(client: SlipwayClient, step: Step): Promise<Step | undefined> {
  if (step.fansOut) {
    for await (const item of itemsOf(client, step, true)) return failedCommandOf(client, item);
  }
  if (!step.calledRun) return step.workload ? step : undefined;
  const inner = (await getRun(client, step.calledRun)).steps.find(({ state }) => state === 'FAILED');
  return inner && failedCommandOf(client, inner);
}

async function showFailures(client: SlipwayClient, { steps }: Run): Promise<void> {
  for (const step of steps.filter(({ state }) => state === 'FAILED').slice(0, FAILURES_SHOWN)) {
    const command = await failedCommandOf(client, step);
    if (!command) continue;
    say(
      paint(
        'bold',
        `\nThe log of ${labelOf(command)} ends with (all of it: slipway logs ${command.id}):`,
        process.stderr,
      ),
    );
    for await (const lines of logPages(client, command.id, { tail: LINES_SHOWN })) {
      for (const line of lines) say(logText(line, process.stderr));
    }
  }
}

function howToResume({ id, revision, steps }: Run, file: string | undefined): string {
  // Only its file can bring a fix to a pipeline that is not registered.
  const source = file ? ` -f ${shellQuote(file)}` : revision === null ? ' -f <file>' : '';
  const resume = `Resume it with "slipway pipeline resume ${id}${source}".`;
  const failed = steps.find(
    ({ state, kind, isExitHandler }) => state === 'FAILED' && kind === 'COMMAND' && !isExitHandler,
  );
  if (!failed) return resume;
  const from = `add "--from ${failed.name}" to keep the steps before it.`;
  return `${resume} If you change the code, ${revision === null ? '' : 'apply it first, and '}${from}`;
}

/** `file` is where the pipeline came from, if it was not registered. */
export async function awaitRun(client: SlipwayClient, id: string, file?: string): Promise<Run> {
  await hintOnInterrupt(
    `The run goes on. Follow it with "slipway pipeline wait ${id}", or end it with "slipway pipeline cancel ${id}".`,
    showProgress(client, id),
  );
  const run = await getRun(client, id);
  if (run.state === 'SUCCEEDED') return run;
  await showFailures(client, run);
  fail(id, run, howToResume(run, file));
  return run;
}
