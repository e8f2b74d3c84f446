import { deleteFile, getFile, listFiles } from '@slipway/core/files/files';
import type { File } from '@slipway/db';
import { splitPath } from '@slipway/specs';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { connectionOf, SortDirection, searchArgs } from '../graphql/connection.ts';
import { implement, mutation } from '../graphql/define.ts';
import { toProject } from '../graphql/guard.ts';
import { ProjectType } from '../graphql/refs.ts';
import { fileUrl } from './routes.ts';

export const FileKind = builder.enumType('FileType', {
  description: 'What is at a path.',
  values: enumValues({ FILE: 'Bytes.', FOLDER: 'Other files.' }),
});

export function fileKindOf({ isFolder }: { isFolder: boolean }): 'FILE' | 'FOLDER' {
  return isFolder ? 'FOLDER' : 'FILE';
}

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
