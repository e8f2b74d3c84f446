import { deleteFile, getFile, listFiles, nameFile } from '@slipway/core/files/files';
import type { File } from '@slipway/db';
import { splitPath } from '@slipway/specs';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { connectionOf, SortDirection, searchArgs } from '../graphql/connection.ts';
import { implement, mutation, returning } from '../graphql/define.ts';
import { toProject } from '../graphql/guard.ts';
import { ProjectType } from '../graphql/refs.ts';
import { FileKind, fileKindOf } from './kind.ts';
import { fileUrl, folderArchiveUrl } from './routes.ts';
import './shares.ts';
import './uploads.ts';

export { FileKind, fileKindOf };

const FileType = implement(builder.objectRef<File>('File'), "A project's file or folder.", toProject, (t) => ({
  path: t.exposeString('path', doc("From the project's root, without a leading slash.")),
  name: t.string({ ...doc('The last part of the path.'), resolve: ({ path }) => splitPath(path).name }),
  type: t.field({ type: FileKind, ...doc('File or folder.'), resolve: fileKindOf }),
  size: t.float({
    ...nullable('Bytes; null for a folder.'),
    resolve: (row) => (row.isFolder ? null : Number(row.size)),
  }),
  digest: t.exposeString('digest', nullable('`sha256:` and the hash of its bytes; null for a folder.')),
  url: t.string({
    ...nullable('The path to download it from; null for a folder.'),
    resolve: async ({ isFolder, projectId, path }, _, { load }) =>
      isFolder ? null : fileUrl((await load.project(projectId)).name, path),
  }),
  archiveUrl: t.string({
    ...nullable('The path to download a folder from, as a ZIP file; null for a file.'),
    resolve: async ({ isFolder, projectId, path }, _, { load }) =>
      isFolder ? folderArchiveUrl((await load.project(projectId)).name, path) : null,
  }),
  uri: t.string({ ...doc('For use as an input or a model.'), resolve: ({ path }) => `files:///${path}` }),
  updatedAt: t.expose('updatedAt', { type: 'DateTime', ...doc('When it was last written.') }),
}));

const FileSortField = builder.enumType('FileSortField', {
  description: 'What files are sorted by.',
  values: {
    NAME: { value: 'path', ...doc('The name.') },
    SIZE: { value: 'size', ...doc('The size.') },
    UPDATED_AT: { value: 'updatedAt', ...doc('When each was last written.') },
  } as const,
});

const FileSort = builder.inputType('FileSort', {
  description: 'The order of a list of files. Folders always come first.',
  fields: (t) => ({
    field: t.field({ type: FileSortField, ...required('What to sort by.') }),
    direction: t.field({ type: SortDirection, ...required('Which way.') }),
  }),
});

const FileConnection = connectionOf(FileType);

builder.objectFields(ProjectType, (t) => ({
  file: t.field({
    type: FileType,
    description: 'One file or folder.',
    args: { path: t.arg.string(required('Its path.')) },
    resolve: (project, { path }, context) => getFile(context, project, path),
  }),
  files: t.field({
    type: FileConnection,
    description: "One folder's entries. With `search`, whatever matches anywhere below it.",
    args: {
      ...searchArgs(t.arg),
      folder: t.arg.string(doc('The root unless given.')),
      sort: t.arg({ type: FileSort, ...doc('By name unless given.') }),
      type: t.arg({ type: FileKind, ...doc('Only files, or only folders.') }),
    },
    resolve: (project, args, context) =>
      listFiles(context, project, { ...args, isFolder: args.type ? args.type === 'FOLDER' : null }),
  }),
}));

mutation('putFile', {
  description: 'Makes uploaded bytes a project file, in place of any that is at the path.',
  access: 'user',
  input: (t) => ({
    project: t.string(required("The project's name.")),
    path: t.string(required('Where it goes.')),
    digest: t.string(required('Of bytes that were uploaded to the project.')),
  }),
  resolve: ({ project, path, digest }, context) => context.change((change) => nameFile(change, project, path, digest)),
  payload: returning('file', FileType, 'The file.'),
});

mutation('deleteFile', {
  description: 'Deletes a file or a folder. Jobs and model versions that used it keep their copies.',
  access: 'user',
  input: (t) => ({
    project: t.string(required("The project's name.")),
    path: t.string(required('What to delete.')),
    recursive: t.boolean(doc('Must be true for a folder.')),
  }),
  resolve: ({ project, path, recursive }, context) =>
    context.change((change) => deleteFile(change, project, path, recursive ?? false)),
  payload: (t) => ({ deletedFiles: t.int({ ...doc('How many files went.'), resolve: (count) => count }) }),
});
