/** From what someone asks for to a run: a first one or a resume, for real or only to see what would execute. */
import type { Queries, Run, Step, StepOption } from '@slipway/db';
import { badInput, nameSchema, quote, SlipwayError, suggest, validate } from '@slipway/specs';
import { bindParams, nodesOf, pipelineSpecSchema } from '@slipway/specs/pipelines';
import { z } from 'zod';
import type { Actor } from '../access/actor.ts';
import { openProject, type ProjectWithGroup } from '../access/open.ts';
import { findLostBlobs } from '../artifacts/blobs.ts';
import { type Change, rehearseAs, type UserChange } from '../change.ts';
import type { Core } from '../core.ts';
import type { Maybe } from '../paging.ts';
import { checkCalls } from '../pipelines/calls.ts';
import {
  checkReferences,
  type Definition,
  definitionOf,
  pipelineSourceOf,
  pipelineSpecOf,
} from '../pipelines/definition.ts';
import { getPipeline, getRevision } from '../pipelines/pipelines.ts';
import { advanceRun } from './advance.ts';
import { type Choice, createRun } from './create.ts';
import type { Means } from './pass.ts';
import { openRun } from './queries.ts';
import { type RunHead, WHOLE } from './run.ts';

export interface RunRequest {
  project: string;
  pipeline?: Maybe<string>;
  revision?: Maybe<number>;
  /** Of a pipeline that is run without being registered. */
  spec?: unknown;
  sourceTreeId?: Maybe<string>;
  /** The id of the run to resume. */
  resume?: Maybe<string>;
  params?: unknown;
  time?: Maybe<string>;
  readCache?: Maybe<boolean>;
  from?: Maybe<string[]>;
  force?: Maybe<string[]>;
  skip?: Maybe<string[]>;
  pin?: Maybe<{ step: string; run?: Maybe<string> }[]>;
}

const timeSchema = z
  .union([z.iso.datetime({ offset: true }), z.iso.date()], {
    error: 'must be a date, like 2026-01-31, or a moment with its zone, like 2026-01-31T09:00:00Z.',
  })
  .transform((text) => new Date(text));

async function openParent(change: UserChange, project: ProjectWithGroup, id: string): Promise<Run> {
  const { projectId, finishedAt } = await openRun(change, id, 'write');
  if (projectId !== project.id) throw badInput('resume', 'is a run of another project.');
  if (!finishedAt) throw new SlipwayError('CONFLICT', `The run ${id} has not ended. Wait for it, or cancel it first.`);
  return change.db.run.findUniqueOrThrow({ where: { id } });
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
    return { ...unregistered, spec, sourceTreeId: await pipelineSourceOf(db, projectId, spec, request.sourceTreeId) };
  }
  if (request.sourceTreeId) throw badInput('sourceTreeId', 'goes with a spec.');
  if (parent && !parent.pipelineId)
    return { ...unregistered, spec: pipelineSpecOf(parent), sourceTreeId: parent.sourceTreeId };
  return definitionOf(name, await getRevision(db, await getPipeline(db, projectId, name), request.revision));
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

async function choose(
  db: Queries,
  projectId: string,
  { name, spec }: Definition,
  request: RunRequest,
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
  }
  return choices;
}

export async function startRun(change: UserChange, request: RunRequest): Promise<RunHead> {
  const { db } = change;
  const project = await openProject(change, request.project, 'write');
  const parent = request.resume ? await openParent(change, project, request.resume) : null;
  if (!parent && request.from?.length) throw badInput('from', 'is for a resume. Name the run to resume.');
  if (parent && request.time) throw badInput('time', 'cannot be chosen for a resume, which keeps that of its run.');
  const definition = await define(db, project.id, request, parent);
  await checkReferences(db, project, definition);
  await checkCalls(db, project.id, definition.spec);

  const given = validate(z.record(z.string(), z.json()), request.params ?? {}, 'params');
  const params = bindParams(definition.spec.params, given, parent?.params as Record<string, unknown> | undefined);
  const time = request.time ? validate(timeSchema, request.time, 'time') : undefined;
  const choices = await choose(db, project.id, definition, request);
  const passesOverAdmin = nodesOf(definition.spec).some(
    ({ name, spec }) => spec.approval?.by === 'admin' && (choices.get(name)?.option ?? 'FORCE') !== 'FORCE',
  );
  if (passesOverAdmin) await openProject(change, project.name, 'manage');
  const run = await createRun(change, project, definition, {
    params,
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
