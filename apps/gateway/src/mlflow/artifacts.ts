/** Files by way of the tracking server, so that clients need no way to the storage. */
import { openProject } from '@slipway/core/access/open';
import { storeUpload } from '@slipway/core/artifacts/blobs';
import { filesOfTree } from '@slipway/core/artifacts/trees';
import { notFound } from '@slipway/core/errors';
import { artifactsAt, deleteArtifacts, entriesIn, putArtifact } from '@slipway/core/experiments/artifacts';
import { getLoggedModel } from '@slipway/core/experiments/logged-models';
import { getActiveRun, getRun } from '@slipway/core/experiments/runs';
import { announceSoon } from '@slipway/core/experiments/tracker';
import { badInput, normalizeFilePath, normalizePath, type StagedFile, splitPath, textSchema } from '@slipway/specs';
import type { FastifyInstance } from 'fastify';
import { openTo } from '../http/guard.ts';
import { bytesOf, sendBlob, streamBodies } from '../http/transfer.ts';
import type { OpenCall } from './access.ts';
import { type Call, type Endpoint, reading } from './endpoint.ts';
import { runIdOf, runRef } from './runs.ts';

const LOCATION =
  /^(?:registry\/(?<version>[^/]+)|\d+\/(?:models\/(?<model>[^/]+)|(?<run>[^/]+))\/artifacts)(?:\/(?<path>.*))?$/s;

/** Where MLflow's clients read a registered version's files. */
export const versionLocation = (versionId: string): string => `mlflow-artifacts:/registry/${versionId}`;

function partsOf(location: string): Partial<Record<'version' | 'model' | 'run', string>> & { path: string } {
  const parts = LOCATION.exec(normalizePath(location, 'path'))?.groups;
  if (!parts) throw notFound('run, logged model or version at', location);
  return { ...parts, path: parts.path ?? '' };
}

/** The URI by which Slipway knows the files at one of MLflow's locations. Any other is returned as it is. */
export function uriOfLocation(source: string): string {
  const {
    model,
    run,
    path = '',
  } = LOCATION.exec(/^mlflow-artifacts:\/+(.*?)\/?$/s.exec(source)?.[1] ?? '')?.groups ?? {};
  return run ? `runs:/${run}/${path}` : model && !path ? `models:/${model}` : source;
}

async function filesAt(call: Call, location: string): Promise<{ files: StagedFile[]; path: string }> {
  const { db, project } = call;
  const { version, model, run = '', path } = partsOf(location);
  if (!version) {
    const owner = model ? await getLoggedModel(call, model) : await getRun(call, run);
    return { files: await artifactsAt(db, owner.id, path), path };
  }
  const found = await db.modelVersion.findUnique({ where: { id: version, model: { projectId: project.id } } });
  if (!found) throw notFound('model version with the id', version);
  return { files: await filesOfTree(db, found.treeId, path), path };
}

async function writableAt(call: Call, location: string): Promise<{ ownerId: string; path: string }> {
  const { version, model, run = '', path } = partsOf(location);
  if (version) throw badInput('path', "a registered version's files cannot be changed.");
  return { ownerId: (model ? await getLoggedModel(call, model) : await getActiveRun(call, run)).id, path };
}

/** As in MLflow, an empty file has no size. */
const listing = (files: StagedFile[], folder: string, prefix = ''): object[] =>
  entriesIn(files, folder).map(({ name, size }) => ({
    path: prefix + name,
    is_dir: size === null,
    file_size: size || undefined,
  }));

export const artifactEndpoints: Endpoint[] = [
  reading('GET artifacts/list', { ...runRef, path: textSchema(4096).default('') }, async (input, call) => {
    const { id, experimentId } = await getRun(call, runIdOf(input));
    const { number } = await call.db.experiment.findUniqueOrThrow({ where: { id: experimentId } });
    const folder = normalizePath(input.path, 'path');
    const files = listing(await artifactsAt(call.db, id, folder), folder, folder && `${folder}/`);
    return { root_uri: `mlflow-artifacts:/${number}/${id}/artifacts`, files };
  }),
];

interface Located {
  Params: { '*': string };
}

export function artifactProxy(app: FastifyInstance, root: string, open: OpenCall): void {
  streamBodies(app);
  const options = openTo('tracker');

  app.get<{ Querystring: { path?: string } }>(root, options, async ({ query }, reply) => {
    const { files, path } = await filesAt(await open(reply, 'read'), String(query.path ?? ''));
    return { files: listing(files, path) };
  });

  app.get<Located>(`${root}/*`, options, async ({ params }, reply) => {
    const call = await open(reply, 'read');
    const { files, path } = await filesAt(call, params['*']);
    const file = files.find((candidate) => candidate.path === path);
    if (!file) throw notFound('file', path);
    return sendBlob(reply, call.core.blobs, { ...file, name: splitPath(path).name });
  });

  app.put<Located>(`${root}/*`, options, async (request, reply) => {
    const call = await open(reply, 'write');
    const { ownerId, path } = await writableAt(call, request.params['*']);
    const file = normalizeFilePath(path);
    const blob = await storeUpload(call.core, await openProject(call, call.project.name, 'write'), bytesOf(request));
    await call.change((change) => putArtifact(change, call.project.id, ownerId, file, blob));
    announceSoon(call.core, call.project.id);
    return {};
  });

  app.delete<Located>(`${root}/*`, options, async ({ params }, reply) => {
    const call = await open(reply, 'write');
    const { ownerId, path } = await writableAt(call, params['*']);
    await call.change((change) => deleteArtifacts(change, call.project.id, ownerId, path));
    announceSoon(call.core, call.project.id);
    return {};
  });
}
