import type { Queries } from '@slipway/db';
import { type ArtifactUri, badInput, MAX_TREE_FILES, parseArtifactUri, quote, type StagedFile } from '@slipway/specs';
import { fromDataset } from '../datasets/resolve.ts';
import { namesOf, notFound } from '../errors.ts';
import { fromExperimentRun, fromLoggedModel } from '../experiments/resolve.ts';
import { fromModel } from '../models/resolve.ts';
import { escapeLike } from '../paging.ts';
import { refuseIfExpired } from '../retention/expired.ts';
import { isLive } from '../workloads/workload.ts';
import { type Artifact, type Lookup, select } from './artifact.ts';
import { filesOfTree } from './trees.ts';

type UriOf<Scheme> = Extract<ArtifactUri, { scheme: Scheme }>;

async function fromJob(lookup: Lookup, uri: UriOf<'jobs'>): Promise<Artifact> {
  const { db, projectId, field } = lookup;
  const job = await db.workload.findFirst({
    where: { id: uri.job, projectId, kind: 'JOB' },
    include: { outputs: { include: { tree: true } } },
  });
  if (!job)
    throw notFound('job in this project with the id', uri.job, { field, fix: 'List them with "slipway get jobs".' });
  if (isLive(job)) throw badInput(field, `the job ${quote(job.id)} has not finished. Wait for it, then try again.`);
  await refuseIfExpired(db, job.id, field);

  return fromOutputs(
    lookup,
    job.outputs.map((output) => ({ ...output, madeById: job.id })),
    uri.path,
  );
}

async function fromStep(lookup: Lookup, uri: UriOf<'steps'>): Promise<Artifact> {
  const { db, projectId, field } = lookup;
  const step = await db.step.findFirst({
    where: { id: uri.step, run: { projectId } },
    select: { finishedAt: true, outputs: { omit: { json: true }, include: { tree: true } } },
  });
  if (!step) throw notFound('step in this project with the id', uri.step, { field });
  if (!step.finishedAt)
    throw badInput(field, `the step ${quote(uri.step)} has not ended. Wait for it, then try again.`);
  if (step.outputs.length === 0) await refuseIfExpired(db, uri.step, field);
  const outputs = step.outputs.flatMap(({ tree, ...output }) => (tree ? { ...output, tree } : []));
  // As in expressions, the ending of a JSON output may be left out.
  const [name = '', ...rest] = uri.path.split('/');
  const meant = [name, `${name}.json`].find((candidate) => namesOf(outputs).includes(candidate)) ?? name;
  const artifact = await fromOutputs(lookup, outputs, [meant, ...rest].join('/'));
  if (!artifact.madeById) return artifact;
  return { ...artifact, ...(await makerBehind(db, artifact.madeById, meant, rest[0])) };
}

/** A part of what a fan-out gathered is one item's. Results that were reused outlive the run that made them. */
async function makerBehind(
  db: Queries,
  id: string,
  output: string,
  part = '',
): Promise<Pick<Artifact, 'madeById' | 'gatheredById'>> {
  const maker = await db.step.findUnique({ where: { id }, select: { runId: true, name: true, itemCount: true } });
  if (!maker) return { madeById: null };
  if (maker.itemCount === null) return { madeById: id };
  const item = /^\d{1,9}$/.test(part)
    ? await db.stepOutput.findFirst({
        where: { name: output, step: { runId: maker.runId, name: maker.name, index: Number(part) } },
        select: { madeById: true },
      })
    : null;
  return item?.madeById ? makerBehind(db, item.madeById, output) : { madeById: null, gatheredById: id };
}

async function fromOutputs(
  lookup: Lookup,
  outputs: (Omit<Artifact, 'modelVersionId'> & { name: string })[],
  path: string,
): Promise<Artifact> {
  const { db, field } = lookup;
  const [name = '', ...rest] = path.split('/');
  const output = outputs.find((candidate) => candidate.name === name);
  if (!output)
    throw notFound('output', name, {
      field,
      options: namesOf(outputs),
      fix: 'Nothing was written to $SLIPWAY_OUTPUTS.',
    });
  const origin = { madeById: output.madeById, modelVersionId: null };
  if (rest.length === 0) return { tree: output.tree, isFolder: output.isFolder, ...origin };
  const within = rest.join('/');
  const filesAt = async (start?: string): Promise<StagedFile[]> =>
    output.isFolder ? filesOfTree(db, output.tree.id, start) : [];
  const part = await select(lookup, await filesAt(within), within);
  if (part) return { ...part, ...origin };
  const options = (await filesAt()).map((file) => file.path);
  throw notFound(`file in the output "${name}" called`, within, { field, options });
}

async function fromFiles(lookup: Lookup, { path }: UriOf<'files'>): Promise<Artifact> {
  const { db, projectId, field } = lookup;
  const rows = await db.file.findMany({
    where: { projectId, isFolder: false, OR: [{ path }, { path: { startsWith: path && `${escapeLike(path)}/` } }] },
    take: MAX_TREE_FILES + 1,
  });
  if (rows.length > MAX_TREE_FILES)
    throw badInput(field, `holds more than ${MAX_TREE_FILES} files. Name a smaller folder.`);
  const files = rows.map((row) => ({
    path: row.path,
    digest: row.digest ?? '',
    size: Number(row.size),
    executable: false,
  }));
  const found = await select(lookup, files, path);
  if (!found) throw notFound('file or folder', path, { field, fix: 'Upload it with "slipway files put".' });
  return { ...found, madeById: null, modelVersionId: null };
}

/** Pins what `text` points at, within one project. `field` names the input in errors. */
export function resolveUri(db: Queries, projectId: string, text: string, field: string): Promise<Artifact> {
  const uri = parseArtifactUri(text, field);
  const lookup = { db, projectId, field };
  switch (uri.scheme) {
    case 'models':
      return fromModel(lookup, uri);
    case 'datasets':
      return fromDataset(lookup, uri);
    case 'jobs':
      return fromJob(lookup, uri);
    case 'steps':
      return fromStep(lookup, uri);
    case 'runs':
      return fromExperimentRun(lookup, uri.run, uri.path);
    case 'logged':
      return fromLoggedModel(lookup, uri.model);
    case 'files':
      return fromFiles(lookup, uri);
  }
}
