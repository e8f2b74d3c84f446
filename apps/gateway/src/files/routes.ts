import { openProject } from '@slipway/core/access/open';
import { transactAs } from '@slipway/core/change';
import { deleteFile, getFile, putFile } from '@slipway/core/files/files';
import { badInput, encodePath, quote, splitPath } from '@slipway/specs';
import type { FastifyInstance } from 'fastify';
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

export function fileRoutes(app: FastifyInstance, { core }: Services): void {
  streamBodies(app);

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
      const { path, digest, size } = await getFile(caller, project, params['*']);
      if (!digest) throw badInput('path', `${quote(path)} is a folder. Download it with "slipway files get".`);
      return sendBlob(reply, core.blobs, { name: splitPath(path).name, digest, size: Number(size) });
    },
  });

  app.delete<FileRoute>(ROUTE, openTo('user'), async ({ caller, params, query }) => ({
    deletedFiles: await transactAs(core, caller.actor, (change) =>
      deleteFile(change, params.project, params['*'], query.recursive === 'true'),
    ),
  }));
}
