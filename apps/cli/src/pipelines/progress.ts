/** A run as it goes, in lines for people. */
import { graphql, type SlipwayClient } from '@slipway/client';
import { duration, stateColours } from '../terminal/table.ts';
import { paint, printable, say } from '../terminal/text.ts';
import { describeMiss, describeOrigin, StepStatus } from './steps.ts';

/** Without the items of fan-outs, so an event costs the same however many there are. */
const WatchRun = graphql('subscription WatchRun($id: ID!) { run(id: $id) { finishedAt steps { ...StepStatus } } }', [
  StepStatus,
]);
/** How many times a fan-out's count is shown, at most. */
const MILESTONES = 10;

/** Yields a run's steps whenever they may have changed, until the run has ended. */
export async function* watchSteps(client: SlipwayClient, id: string): AsyncGenerator<StepStatus[]> {
  for await (const { run } of client.subscribe(WatchRun, { id })) {
    yield run.steps;
    if (run.finishedAt) return;
  }
}

function approvalHint(run: string, { name, kind, state, reason, fansOut }: StepStatus): string | null {
  if (reason === 'ALIAS_APPROVAL') return 'List the requests with "slipway model requests".';
  if (reason !== 'APPROVAL' && !(kind === 'APPROVAL' && fansOut && state === 'RUNNING')) return null;
  const what = `${run} ${name}${fansOut ? ' --item <index>' : ''}`;
  return `Decide with "slipway pipeline approve ${what}" or "slipway pipeline reject ${what}".`;
}

/** Differs whenever there is something new to say, and is null while there is nothing. */
function newsOf({ state, reason, message, itemCount, itemsDone }: StepStatus): string | null {
  if (state === 'PENDING' || (state === 'WAITING' && !reason)) return null;
  return [state, message, itemCount && Math.floor((itemsDone * MILESTONES) / itemCount)].join();
}

function lineOf(label: string, step: StepStatus, isFirst: boolean): string {
  const { state, origin, reusedFrom, itemCount, itemsDone, startedAt, finishedAt, calledRun, message } = step;
  const notes = [
    describeOrigin(origin, reusedFrom?.run.id),
    itemCount !== null && `${itemsDone}/${itemCount} items`,
    finishedAt && origin === 'EXECUTED' && duration(startedAt, finishedAt),
    isFirst && calledRun?.id,
    (step.fansOut ? finishedAt : isFirst) && describeMiss(step),
  ].filter(Boolean);
  const rest = `${notes.length > 0 ? ` (${notes.join('; ')})` : ''}${message ? `: ${message}` : ''}`;
  return `${label}  ${paint(stateColours[state] ?? 'dim', state, process.stderr)}${printable(rest)}`;
}

/** Shows each step as it changes, and those of the pipelines that it calls, until the run has ended. */
export async function showProgress(client: SlipwayClient, id: string, prefix = ''): Promise<void> {
  const said = new Map<string, string>();
  const calls = new Map<string, Promise<void>>();
  for await (const steps of watchSteps(client, id)) {
    const width = steps.reduce((most, { name }) => Math.max(most, name.length), 0);
    for (const step of steps) {
      const news = newsOf(step);
      const isFirst = !said.has(step.id);
      if (news === null || news === said.get(step.id)) continue;
      said.set(step.id, news);
      const { name, calledRun, finishedAt } = step;
      if (calledRun && !calls.has(calledRun.id)) {
        // Its caller's own line tells how it ended, should this stream be lost.
        calls.set(
          calledRun.id,
          showProgress(client, calledRun.id, `${prefix}${name}/`).catch(() => {}),
        );
      }
      if (calledRun && finishedAt) await calls.get(calledRun.id);
      say(lineOf(prefix + name.padEnd(width), step, isFirst));
      const hint = approvalHint(id, step);
      if (hint) say(hint);
    }
  }
}
