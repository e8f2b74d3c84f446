import { openProject } from '@slipway/core/access/open';
import { transactAs } from '@slipway/core/change';
import type { Core } from '@slipway/core/core';
import { deleteFile, filesBelow, getFile, putFile } from '@slipway/core/files/files';
import { noteUse, openShareLink } from '@slipway/core/files/shares';
import { putPart } from '@slipway/core/files/uploads';
import type { File } from '@slipway/db';
import { badInput, encodePath, normalizePath, quote, splitPath } from '@slipway/specs';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { sendArchive } from '../http/archive.ts';
import { openTo } from '../http/guard.ts';
import { bytesOf, sendBlob, streamBodies } from '../http/transfer.ts';
import type { Services } from '../services.ts';

const ROUTE = '/api/files/:project/*';

interface FileRoute {
  Params: { project: string; '*': string };
  Querystring: { recursive?: string };
}

export function fileUrl(project: string, path: string): string {
  return `/api/files/${project}/${encodePath(path)}`;
}

export function folderArchiveUrl(project: string, path: string): string {
  return `/api/archives/files/${project}/${encodePath(path)}`;
}

async function sendEntry(reply: FastifyReply, { db, blobs }: Core, file: File): Promise<FastifyReply> {
  const { projectId, path, digest, size } = file;
  const { name } = splitPath(path);
  if (digest) return sendBlob(reply, blobs, { name, digest, size: Number(size) });
  return sendArchive(reply, blobs, name, await filesBelow(db, projectId, path));
}

/** The secret comes in a header or a form, never in the address, which proxies write to their logs. */
export function shareRoutes(app: FastifyInstance, { core }: Services): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('application/x-www-form-urlencoded', { parseAs: 'string' }, (_request, body, done) =>
    done(null, new URLSearchParams(String(body)).get('secret')),
  );
  app.route<{ Body: string | null | undefined }>({
    ...openTo('anyone'),
    method: ['GET', 'HEAD', 'POST'],
    url: '/api/shared',
    bodyLimit: 1024,
    async handler({ body, headers }, reply) {
      const link = await openShareLink(core.db, body ?? headers.authorization?.replace(/^Bearer +/i, '') ?? '');
      await noteUse(core.db, link);
      return sendEntry(reply.header('vary', 'authorization'), core, link.file);
    },
  });
}

export function fileRoutes(app: FastifyInstance, { core }: Services): void {
  streamBodies(app);

  app.put<{ Params: { project: string; digest: string; part: string } }>(
    '/api/uploads/:project/:digest/:part',
    openTo('user'),
    (request) => {
      const { project, digest, part } = request.params;
      return putPart(core, request.caller, { project, digest }, Number(part), bytesOf(request));
    },
  );

  app.route<FileRoute>({
    ...openTo('user'),
    method: ['GET', 'HEAD'],
    url: '/api/archives/files/:project/*',
    async handler({ caller, params }, reply) {
      const project = await openProject(caller, params.project, 'read');
      const path = normalizePath(params['*']);
      if (path && !(await getFile(caller, project, path)).isFolder)
        throw badInput('path', `${quote(path)} is a file. Only a folder comes as an archive.`);
      const files = await filesBelow(caller.db, project.id, path);
      return sendArchive(reply, core.blobs, splitPath(path).name || project.name, files);
    },
  });

  app.put<FileRoute>(ROUTE, openTo('user'), async (request) => {
    const { caller, params } = request;
    const { path, digest, size } = await putFile(core, caller, params.project, params['*'], bytesOf(request));
    return { path, digest, size: Number(size) };
  });

  app.route<FileRoute>({
    ...openTo('user'),
    method: ['GET', 'HEAD'],
    url: ROUTE,
    async handler({ caller, params }, reply) {
      const project = await openProject(caller, params.project, 'read');
      const file = await getFile(caller, project, params['*']);
      if (file.isFolder)
        throw badInput('path', `${quote(file.path)} is a folder. Download it with "slipway files get".`);
      return sendEntry(reply, core, file);
    },
  });

  app.delete<FileRoute>(ROUTE, openTo('user'), async ({ caller, params, query }) => ({
    deletedFiles: await transactAs(core, caller.actor, (change) =>
      deleteFile(change, params.project, params['*'], query.recursive === 'true'),
    ),
  }));
}
