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

/** `file` is where the pipeline came from, if it was not registered: only from there can a resume get a fix. */
export async function awaitRun(client: SlipwayClient, id: string, file?: string): Promise<Run> {
  await hintOnInterrupt(
    `The run goes on. Follow it with "slipway pipeline wait ${id}", or end it with "slipway pipeline cancel ${id}".`,
    showProgress(client, id),
  );
  const run = await getRun(client, id);
  if (run.state === 'SUCCEEDED') return run;
  await showFailures(client, run);
  const source = file ? ` -f ${shellQuote(file)}` : run.revision === null ? ' -f <file>' : '';
  const fix = run.revision === null ? '' : ' It takes the newest revision, so apply any fix first.';
  fail(id, run, `Resume it with "slipway pipeline resume ${id}${source}".${run.state === 'FAILED' ? fix : ''}`);
  return run;
}
