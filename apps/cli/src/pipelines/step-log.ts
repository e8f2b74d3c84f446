/** Which workload holds the log that someone means by a run, a step or an item. */
import type { SlipwayClient } from '@slipway/client';
import { badInput, SlipwayError } from '@slipway/specs';
import { findNamed } from '../kinds/kind.ts';
import type { Run } from '../kinds/runs.ts';
import { say } from '../terminal/text.ts';
import { watchSteps } from './progress.ts';
import { describeOrigin, getStep, itemOf, labelOf, type Step, splitLabel } from './steps.ts';

/** Items are not among a run's steps, so each event is only a cue to look again. */
async function whenBegun(client: SlipwayClient, step: Step): Promise<Step> {
  if (step.state !== 'PENDING') return step;
  say(`Waiting for "${labelOf(step)}" to start.`);
  for await (const _ of watchSteps(client, step.run)) {
    const now = await getStep(client, step.id);
    if (now.state !== 'PENDING') return now;
  }
  return getStep(client, step.id);
}

function whyNoLog(step: Step): string {
  if (step.fansOut && step.itemCount) return `Each item has its own: add --item, from 0 to ${step.itemCount - 1}.`;
  if (step.calledRun) return `It is a run of another pipeline: slipway logs ${step.calledRun} <step>`;
  if (step.state === 'PENDING') return 'Its turn has not come. With --follow, this waits for it.';
  if (step.reused) return `It is ${describeOrigin(step.origin, step.reusedFrom?.run ?? 'a run that was deleted')}.`;
  return `It is ${step.state}${step.kind === 'COMMAND' ? '' : ', and runs no command'}. ${step.message ?? ''}`.trim();
}

export async function workloadOfStep(client: SlipwayClient, found: Step, follow = false): Promise<string> {
  const step = follow ? await whenBegun(client, found) : found;
  const { workload, reusedFrom, origin, kind, fansOut } = step;
  if (workload) return workload;
  if (reusedFrom && kind === 'COMMAND' && !fansOut) {
    say(`"${labelOf(step)}" did not execute: it is ${describeOrigin(origin, reusedFrom.run)}, whose log this is.`);
    return reusedFrom.step;
  }
  throw new SlipwayError('NOT_FOUND', `The step "${labelOf(step)}" has no log. ${whyNoLog(step)}`);
}

export async function workloadInRun(
  client: SlipwayClient,
  { id, steps }: Run,
  label: string | undefined,
  { item, follow }: { item?: number; follow?: boolean },
): Promise<string> {
  if (label === undefined) {
    throw badInput('step', `is required, since each has its own log. "slipway get run ${id}" lists them.`);
  }
  const [name, index = item] = splitLabel(label);
  const found = findNamed(steps, 'step', name);
  // A fan-out has no items before it has begun.
  const step = follow ? await whenBegun(client, found) : found;
  return workloadOfStep(client, index === undefined ? step : await itemOf(client, step, index), follow);
}
