/** Which steps of a new run are forced, skipped or pinned. */

import type { Queries, Step, StepOption } from '@slipway/db';
import { badInput, quote, suggest } from '@slipway/specs';
import { ancestorsIn, nodesOf, type PipelineSpec } from '@slipway/specs/pipelines';
import type { Maybe } from '../paging.ts';
import type { Definition } from '../pipelines/definition.ts';
import { refuseIfExpired } from '../retention/expired.ts';
import type { Choice } from './create.ts';
import { WHOLE } from './run.ts';

export interface StepChoices {
  /** The id of the run to resume. */
  resume?: Maybe<string>;
  /** Forces every step that nothing else is said of. */
  restart?: Maybe<boolean>;
  from?: Maybe<string[]>;
  upTo?: Maybe<string[]>;
  force?: Maybe<string[]>;
  skip?: Maybe<string[]>;
  pin?: Maybe<{ step: string; run?: Maybe<string> }[]>;
}

/** Without a run, the newest in which the step succeeded. */
async function findPinned(
  db: Queries,
  projectId: string,
  pipeline: string,
  name: string,
  runId: Maybe<string>,
): Promise<Step> {
  const run = runId ? { projectId, id: runId } : { projectId, name: pipeline };
  const step = await db.step.findFirst({
    where: { run, name, index: WHOLE, state: 'SUCCEEDED' },
    orderBy: { finishedAt: 'desc' },
  });
  if (step) return step;
  throw badInput(
    'pin',
    `"${name}" has no results in ${runId ? `the run ${quote(runId)}` : 'any earlier run'}. Name a run in which it succeeded.`,
  );
}

export async function choose(
  db: Queries,
  projectId: string,
  { name, spec }: Definition,
  request: StepChoices,
): Promise<Map<string, Choice>> {
  const names = nodesOf(spec).map((node) => node.name);
  const choices = new Map<string, Choice>();
  function set(field: string, step: string, option: StepOption): Choice {
    if (!names.includes(step)) throw badInput(field, `there is no step ${quote(step)}. ${suggest(step, names)}`);
    const choice = choices.get(step) ?? { option };
    if (choice.option !== option) throw badInput(field, `"${step}" can be only one of forced, skipped and pinned.`);
    choices.set(step, choice);
    return choice;
  }
  for (const field of ['from', 'force'] as const) for (const step of request[field] ?? []) set(field, step, 'FORCE');
  for (const step of request.skip ?? []) set('skip', step, 'SKIP');
  for (const { step, run } of request.pin ?? []) {
    const choice = set('pin', step, 'PIN');
    choice.reusedFromId = (await findPinned(db, projectId, name, step, run ?? request.resume)).id;
    await refuseIfExpired(db, choice.reusedFromId, 'pin');
  }
  const rest = request.restart ? names.filter((step) => !choices.has(step)) : [];
  for (const step of rest) set('restart', step, 'FORCE');
  return choices;
}

/** The steps that are neither one of `upTo` nor before one. Exit handlers are not among them. */
export function stepsBeyond(spec: PipelineSpec, upTo: Maybe<string[]>): string[] {
  if (!upTo?.length) return [];
  const names = Object.keys(spec.steps);
  const unknown = upTo.find((step) => !names.includes(step));
  if (unknown !== undefined) throw badInput('upTo', `there is no step ${quote(unknown)}. ${suggest(unknown, names)}`);
  const before = ancestorsIn(nodesOf(spec), upTo);
  return names.filter((step) => !before.has(step) && !upTo.includes(step));
}
