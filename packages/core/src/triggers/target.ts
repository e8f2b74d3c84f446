/** What a trigger starts: whether that can be done at all, and doing it for one firing. */
import type { Firing, Queries, Trigger } from '@slipway/db';
import type { Keys } from '@slipway/service';
import { envSchema, jobSpecSchema, SlipwayError, validate } from '@slipway/specs';
import { bindParams, fillJson, fillTexts, hasExpression, type PipelineSpec } from '@slipway/specs/pipelines';
import { setNamesOf, type TriggerSpec, valuesOf } from '@slipway/specs/triggers';
import { actAs } from '../access/act-as.ts';
import type { ProjectWithGroup } from '../access/open.ts';
import { refuseIfStorageFull } from '../artifacts/quota.ts';
import type { Change, UserChange } from '../change.ts';
import { within } from '../errors.ts';
import { createJob, mountsOf, rerunJob } from '../jobs/jobs.ts';
import { checkCalls } from '../pipelines/calls.ts';
import { checkCommand, checkReferences, type Definition, definitionOf } from '../pipelines/definition.ts';
import { getPipeline, getRevision } from '../pipelines/queries.ts';
import { createRun } from '../runs/create.ts';
import { startRun } from '../runs/start.ts';
import { findSecretUses, findSecretValue } from '../secrets/env.ts';
import { triggerScope } from './events.ts';
import { triggerSpecOf } from './trigger.ts';

/** Makes a firing's run or job. */
export type Launch = (firing: Firing) => Promise<{ runId: string } | { jobId: string }>;

export const isJobId = (id: string): boolean => id.startsWith('job-');

/** A value that an expression gives is checked when it is known. */
function checkParams(declared: PipelineSpec['params'], given: Record<string, unknown>): void {
  const isOpen = (name: string): boolean =>
    Object.hasOwn(declared, name) && hasExpression(JSON.stringify(given[name] ?? ''));
  const known = <Value>(all: Record<string, Value>) =>
    Object.fromEntries(Object.entries(all).filter(([name]) => !isOpen(name)));
  bindParams(known(declared), known(given));
}

/** What the trigger itself says. Returns the pipeline that it would start now. */
export async function checkOwnTerms(
  db: Queries,
  project: ProjectWithGroup,
  spec: TriggerSpec,
): Promise<Definition | null> {
  const { pipeline, revision, job, event } = spec;
  if (event?.webhook) await findSecretValue(db, project, event.webhook, 'event.webhook.secret');
  if (job) await within('job', () => checkCommand(db, project, job));
  const definition = pipeline
    ? definitionOf(pipeline, await getRevision(db, await getPipeline(db, project.id, pipeline), revision))
    : null;
  for (const name of setNamesOf(spec)) {
    const { params, env } = valuesOf(spec, name);
    await within(name && `parameterSets.${name}`, async () => {
      if (definition) checkParams(definition.spec.params, params);
      await findSecretUses(db, project, env);
    });
  }
  return definition;
}

/** With all that it depends on. */
export async function checkTarget(
  db: Queries,
  project: ProjectWithGroup,
  spec: TriggerSpec,
): Promise<Definition | null> {
  const definition = await checkOwnTerms(db, project, spec);
  const watched = spec.event?.runEnded?.pipeline;
  if (watched) await within('event.runEnded', () => getPipeline(db, project.id, watched));
  if (!definition) return null;
  await within('pipeline', async () => {
    await checkReferences(db, project, definition);
    await checkCalls(db, project.id, definition.spec);
  });
  return definition;
}

async function redo(user: UserChange, project: string, { rerun }: TriggerSpec, id: string): ReturnType<Launch> {
  if (isJobId(id)) return { jobId: (await rerunJob(user, id)).id };
  const { mode, ...choices } = rerun ?? {};
  return { runId: (await startRun(user, { project, resume: id, restart: mode === 'restart', ...choices })).id };
}

/** Rejects with why the trigger cannot start anything now. */
export async function openTarget(change: Change, keys: Keys, trigger: Trigger): Promise<Launch> {
  const { db } = change;
  const { id, name, projectId, ownerId, sourceTreeId } = trigger;
  const { user: owner, project, mayWrite } = await actAs(change, keys, { id, projectId, userId: ownerId, chain: [] });
  if (!mayWrite) {
    const who = `${owner.actor.username}, whom its runs act as, may no longer work in this project.`;
    throw new SlipwayError('FORBIDDEN', `${who} Resume it as someone who may.`);
  }
  const spec = triggerSpecOf(trigger);
  const definition = await checkTarget(db, project, spec);
  await refuseIfStorageFull(db, project.group);

  return async (firing) => {
    const { logicalTime, parameterSet, chain, key } = firing;
    const user = { ...owner, actor: { ...owner.actor, chain: [...chain, id] } };
    if (spec.rerun) return redo(user, project.name, spec, key);
    const scope = triggerScope(trigger, firing);
    const values = valuesOf(spec, parameterSet);
    const env = validate(envSchema, fillTexts({ ...spec.job?.env, ...values.env }, scope, 'env'), 'env');
    if (definition) {
      const params = bindParams(definition.spec.params, fillJson(values.params, scope, 'params'));
      const run = await createRun(user, project, definition, {
        params,
        env,
        logicalTime,
        hasOwnTime: true,
        readsCache: true,
      });
      return { runId: run.id };
    }
    const job = validate(jobSpecSchema, {
      ...spec.job,
      env,
      inputs: fillTexts(spec.job?.inputs ?? {}, scope, 'inputs'),
    });
    const mounts = await mountsOf(db, projectId, job, { sourceTreeId });
    return { jobId: (await createJob(user, project, { name, spec: job, mounts, time: logicalTime.toISOString() })).id };
  };
}
