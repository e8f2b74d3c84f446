import { openProject } from '@slipway/core/access/open';
import { storeUpload } from '@slipway/core/artifacts/blobs';
import { filesOfTree, getTreeFile, openTree } from '@slipway/core/artifacts/trees';
import type { TreeFile } from '@slipway/db';
import { encodePath, splitPath } from '@slipway/specs';
import type { FastifyInstance } from 'fastify';
import { sendArchive } from '../http/archive.ts';
import { openTo } from '../http/guard.ts';
import { bytesOf, sendBlob, streamBodies } from '../http/transfer.ts';
import type { Services } from '../services.ts';

export function treeFileUrl({ treeId, path }: TreeFile): string {
  return `/api/trees/${treeId}/${encodePath(path)}`;
}

export const treeArchiveUrl = (id: string): string => `/api/archives/trees/${id}`;

export function artifactRoutes(app: FastifyInstance, { core }: Services): void {
  streamBodies(app);

  app.post<{ Params: { project: string } }>('/api/blobs/:project', openTo('user'), async (request) => {
    const project = await openProject(request.caller, request.params.project, 'write');
    return storeUpload(core, project, bytesOf(request), request.caller.actor.id);
  });

  app.route<{ Params: { tree: string } }>({
    ...openTo('user'),
    method: ['GET', 'HEAD'],
    url: treeArchiveUrl(':tree'),
    async handler({ caller, params }, reply) {
      const { id, createdAt: updatedAt } = await openTree(caller, params.tree);
      const files = (await filesOfTree(caller.db, id)).map((file) => ({ ...file, updatedAt }));
      return sendArchive(reply, core.blobs, id, files);
    },
  });

  app.route<{ Params: { tree: string; '*': string } }>({
    ...openTo('user'),
    method: ['GET', 'HEAD'],
    url: '/api/trees/:tree/*',
    async handler({ caller, params }, reply) {
      const { path, digest, size } = await getTreeFile(caller, params.tree, params['*']);
      return sendBlob(reply, core.blobs, { name: splitPath(path).name, digest, size: Number(size) });
    },
  });
}
