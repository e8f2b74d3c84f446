/** What `runs:/<id>/<path>` and `models:/m-<id>` point at. */
import type { LoggedModel } from '@slipway/db';
import { badInput, type StagedFile } from '@slipway/specs';
import { type Artifact, type Lookup, select } from '../artifacts/artifact.ts';
import { namesOf, notFound } from '../errors.ts';
import { artifactsAt, entriesIn } from './artifacts.ts';

async function fromLogged(lookup: Lookup, model: LoggedModel, path: string): Promise<Artifact> {
  const { db, field } = lookup;
  if (model.state !== 'READY') throw badInput(field, `the logged model ${model.id} was not saved whole.`);
  const found = await select(lookup, await artifactsAt(db, model.id, path), path);
  if (!found) throw notFound(`file of the logged model ${model.id} called`, path, { field });
  const run = model.runId
    ? await db.experimentRun.findUnique({ where: { id: model.runId }, select: { workloadId: true } })
    : null;
  return {
    ...found,
    madeById: run?.workloadId ?? null,
    modelVersionId: null,
    experimentRunId: model.runId,
    loggedModelId: model.id,
  };
}

export async function fromLoggedModel(lookup: Lookup, id: string): Promise<Artifact> {
  const model = await lookup.db.loggedModel.findUnique({ where: { id, projectId: lookup.projectId, deletedAt: null } });
  if (!model) throw notFound('logged model in this project with the id', id, { field: lookup.field });
  return fromLogged(lookup, model, '');
}

/** As in MLflow, a path that is none of the run's own files may begin with the name of a model that it logged. */
export async function fromExperimentRun(lookup: Lookup, id: string, path: string): Promise<Artifact> {
  const { db, projectId, field } = lookup;
  const run = await db.experimentRun.findUnique({
    where: { id, projectId },
    select: {
      workloadId: true,
      loggedModels: { where: { deletedAt: null, state: 'READY' }, orderBy: { createdAt: 'desc' } },
    },
  });
  if (!run) throw notFound('experiment run in this project with the id', id, { field });
  const own = await select(lookup, await artifactsAt(db, id, path), path);
  if (own) return { ...own, madeById: run.workloadId, modelVersionId: null, experimentRunId: id };
  const [name, ...rest] = path.split('/');
  const model = run.loggedModels.find((candidate) => candidate.name === name);
  if (model) return fromLogged(lookup, model, rest.join('/'));
  const all: StagedFile[] = await artifactsAt(db, id, '');
  throw notFound('file or model of that run called', path, {
    field,
    options: namesOf([...entriesIn(all, ''), ...run.loggedModels]),
  });
}
