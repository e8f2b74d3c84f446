/** From what someone asks for to a run: a first one or a resume, for real or only to see what would execute. */

import type { Firing, Queries, Run, Step } from '@slipway/db';
import { badInput, envSchema, nameSchema, SlipwayError, validate } from '@slipway/specs';
import { bindParams, nodesOf, pipelineSpecSchema } from '@slipway/specs/pipelines';
import { z } from 'zod';
import type { Actor } from '../access/actor.ts';
import { openProject, type ProjectWithGroup } from '../access/open.ts';
import { findLostBlobs } from '../artifacts/blobs.ts';
import { keptSourceOf } from '../artifacts/source.ts';
import { type Change, rehearseAs, type UserChange } from '../change.ts';
import type { Core } from '../core.ts';
import type { Maybe } from '../paging.ts';
import { checkCalls } from '../pipelines/calls.ts';
import { checkReferences, type Definition, definitionOf, pipelineSpecOf } from '../pipelines/definition.ts';
import { getPipeline, getRevision } from '../pipelines/queries.ts';
import { findSecretUses } from '../secrets/env.ts';
import { advanceRun } from './advance.ts';
import { choose, type StepChoices, stepsBeyond } from './choices.ts';
import { createRun } from './create.ts';
import type { Means } from './pass.ts';
import { openRun } from './queries.ts';
import { envOf, type RunHead, WHOLE } from './run.ts';

export interface RunRequest extends StepChoices {
  project: string;
  pipeline?: Maybe<string>;
  revision?: Maybe<number>;
  /** Of a pipeline that is run without being registered. */
  spec?: unknown;
  sourceTreeId?: Maybe<string>;
  params?: unknown;
  env?: unknown;
  time?: Maybe<string>;
  readCache?: Maybe<boolean>;
}

const timeSchema = z
  .union([z.iso.datetime({ offset: true }), z.iso.date()], {
    error: 'must be a date, like 2026-01-31, or a moment with its zone, like 2026-01-31T09:00:00Z.',
  })
  .transform((text) => new Date(text));

async function openParent(
  change: UserChange,
  project: ProjectWithGroup,
  id: string,
): Promise<Run & { firing: Firing | null }> {
  const { projectId, finishedAt } = await openRun(change, id, 'write');
  if (projectId !== project.id) throw badInput('resume', 'is a run of another project.');
  if (!finishedAt) throw new SlipwayError('CONFLICT', `The run ${id} has not ended. Wait for it, or cancel it first.`);
  return change.db.run.findUniqueOrThrow({ where: { id }, include: { firing: true } });
}

/** A resume takes the pipeline as it is now, so that a fix counts. */
async function define(db: Queries, projectId: string, request: RunRequest, parent: Run | null): Promise<Definition> {
  const name = validate(nameSchema, request.pipeline ?? parent?.name, 'pipeline');
  if (parent && name !== parent.name)
    throw badInput('pipeline', `${parent.id} is a run of "${parent.name}", not of "${name}".`);
  const unregistered = { name, pipelineId: null, revision: null };
  if (request.spec != null) {
    if (request.revision != null) throw badInput('revision', 'is for a registered pipeline. Give it or a spec.');
    const spec = validate(pipelineSpecSchema, request.spec, 'spec');
    return {
      ...unregistered,
      spec,
      sourceTreeId: await keptSourceOf(db, projectId, spec.source, request.sourceTreeId),
    };
  }
  if (request.sourceTreeId) throw badInput('sourceTreeId', 'goes with a spec.');
  if (parent && !parent.pipelineId)
    return { ...unregistered, spec: pipelineSpecOf(parent), sourceTreeId: parent.sourceTreeId };
  return definitionOf(name, await getRevision(db, await getPipeline(db, projectId, name), request.revision));
}

export async function startRun(change: UserChange, request: RunRequest): Promise<RunHead> {
  const { db } = change;
  const project = await openProject(change, request.project, 'write');
  const parent = request.resume ? await openParent(change, project, request.resume) : null;
  if (!parent && request.from?.length) throw badInput('from', 'is for a resume. Name the run to resume.');
  if (!parent && request.restart) throw badInput('restart', 'is for a resume. Name the run to resume.');
  if (parent && request.time) throw badInput('time', 'cannot be chosen for a resume, which keeps that of its run.');
  const definition = await define(db, project.id, request, parent);
  await checkReferences(db, project, definition);
  await checkCalls(db, project.id, definition.spec);

  const given = validate(z.record(z.string(), z.json()), request.params ?? {}, 'params');
  const params = bindParams(definition.spec.params, given, parent?.params as Record<string, unknown> | undefined);
  const env = { ...(parent && envOf(parent)), ...validate(envSchema, request.env ?? {}, 'env') };
  await findSecretUses(db, project, env);
  const time = request.time ? validate(timeSchema, request.time, 'time') : undefined;
  const choices = await choose(db, project.id, definition, request);
  const passesOverAdmin = nodesOf(definition.spec).some(
    ({ name, spec }) => spec.approval?.by === 'admin' && (choices.get(name)?.option ?? 'FORCE') !== 'FORCE',
  );
  if (passesOverAdmin) await openProject(change, project.name, 'manage');
  for (const step of stepsBeyond(definition.spec, request.upTo)) choices.set(step, { option: 'SKIP' });
  const run = await createRun(change, project, definition, {
    params,
    env,
    redoesId: parent?.redoesId ?? parent?.firing?.id,
    logicalTime: parent?.logicalTime ?? time ?? new Date(),
    hasOwnTime: parent?.hasOwnTime ?? time !== undefined,
    readsCache: !parent && request.readCache !== false,
    parentId: parent?.id,
    choices,
    from: request.from ?? [],
  });
  const { name: pipeline, revision, parentId: resumes } = run;
  const options = Object.fromEntries([...choices].map(([step, { option }]) => [step, option]));
  await change.audit({
    action: parent ? 'resume' : 'start',
    kind: 'Run',
    name: run.id,
    project: project.name,
    after: { pipeline, revision, resumes, params, options },
  });
  return run;
}

/** Takes the run through the engine itself without starting anything, so the two cannot disagree. */
export function previewRun(core: Core, actor: Actor, request: RunRequest): Promise<Step[]> {
  return rehearseAs(core, actor, async (change) => {
    const { id } = await startRun(change, request);
    const means: Means = { keys: core.keys, findLost: (digests) => findLostBlobs(core, digests), isRehearsal: true };
    // The runs that it calls, and then their callers again.
    const rung = [id];
    const ring: Change['ring'] = (subject, other, at) => subject === 'run' && !at && rung.push(other);
    for (const next of rung) await advanceRun({ ...change, ring }, next, means);
    return change.db.step.findMany({ where: { runId: id, index: WHOLE }, orderBy: { position: 'asc' } });
  });
}
