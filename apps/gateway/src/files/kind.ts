import { builder, enumValues } from '../graphql/builder.ts';

export const FileKind = builder.enumType('FileType', {
  description: 'What is at a path.',
  values: enumValues({ FILE: 'Bytes.', FOLDER: 'Other files.' }),
});

export function fileKindOf({ isFolder }: { isFolder: boolean }): 'FILE' | 'FOLDER' {
  return isFolder ? 'FOLDER' : 'FILE';
}
