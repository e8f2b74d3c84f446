import { openProject } from '@slipway/core/access/open';
import { missingBlobs } from '@slipway/core/artifacts/blobs';
import { createTree, listTreeFiles } from '@slipway/core/artifacts/trees';
import type { TreeFile } from '@slipway/db';
import { builder, doc, required } from '../graphql/builder.ts';
import { connectionOf, searchArgs } from '../graphql/connection.ts';
import { implement, mutation, returning, valueType } from '../graphql/define.ts';
import { toProject } from '../graphql/guard.ts';
import { withoutNulls } from '../graphql/inputs.ts';
import { ProjectType, TreeType } from '../graphql/refs.ts';
import { treeArchiveUrl, treeFileUrl } from './routes.ts';

const TreeFileConnection = connectionOf(
  valueType<TreeFile>('TreeFile', 'One file of a tree.', (t) => ({
    path: t.exposeString('path', doc('Within the tree.')),
    size: t.float({ ...doc('Bytes.'), resolve: ({ size }) => Number(size) }),
    digest: t.exposeString('digest', doc('`sha256:` and the hash of its bytes.')),
    executable: t.exposeBoolean('executable', doc('Whether it may be run.')),
    url: t.string({ ...doc('The path to download it from.'), resolve: treeFileUrl }),
  })),
);

implement(TreeType, "An immutable set of files: a job's source, an output or a model version.", toProject, (t) => ({
  id: t.exposeID('id', doc('Equal files in one project make one tree.')),
  digest: t.exposeString('digest', doc('Covers every path and all bytes.')),
  size: t.float({ ...doc('Bytes in all.'), resolve: ({ size }) => Number(size) }),
  fileCount: t.exposeInt('fileCount', doc('How many files it has.')),
  archiveUrl: t.string({
    ...doc('The path to download it from, as a ZIP file.'),
    resolve: ({ id }) => treeArchiveUrl(id),
  }),
  files: t.field({
    type: TreeFileConnection,
    description: 'Its files, by path.',
    args: searchArgs(t.arg),
    resolve: (tree, args, context) => listTreeFiles(context, tree, args),
  }),
}));

builder.objectField(ProjectType, 'missingBlobs', (t) =>
  t.stringList({
    description:
      'Which bytes must still be sent to `POST /api/blobs/<project>` before `createTree` can name them. The others are kept for the caller for six hours.',
    args: { digests: t.arg.stringList(required('`sha256:` and 64 hex digits each.')) },
    resolve: async ({ name }, { digests }, context) =>
      missingBlobs(context.db, (await openProject(context, name, 'write')).id, digests, context.actor.id),
  }),
);

const TreeFileInput = builder.inputType('TreeFileInput', {
  description: 'One file of a new tree.',
  fields: (t) => ({
    path: t.string(required('Within the tree.')),
    digest: t.string(required('Of bytes that were uploaded to the project.')),
    executable: t.boolean(doc('False unless given.')),
  }),
});

mutation('createTree', {
  description: "Names uploaded bytes as a set of files, for use as a job's source.",
  access: 'user',
  input: (t) => ({
    project: t.string(required("The project's name.")),
    files: t.field({ type: [TreeFileInput], ...required('The files.') }),
  }),
  resolve: ({ project, files }, context) =>
    context.change((change) => createTree(change, project, withoutNulls(files))),
  payload: returning('tree', TreeType, 'The tree with these files.'),
});
