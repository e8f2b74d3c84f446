import { graphql } from '@slipway/client/graphql';
import { ancestorsOf, splitPath } from '@slipway/specs/paths';
import type { ReactElement } from 'react';
import { api } from '@/api/api.ts';
import type { ProjectRoutes } from '@/lib/routes.ts';
import { useProject } from '@/shell/project.tsx';
import { DeleteAction } from '@/ui/action.tsx';
import type { Crumb } from '@/ui/page.tsx';

const DeleteFile = graphql(`
  mutation DeleteFile($input: DeleteFileInput!) { deleteFile(input: $input) { deletedFiles } }
`);

export function DeleteFileAction({
  file: { path, type },
  inRow,
  after,
}: {
  file: { path: string; type: 'FILE' | 'FOLDER' };
  inRow?: boolean;
  after?: string;
}): ReactElement {
  const { project, readOnly } = useProject();
  const recursive = type === 'FOLDER';
  const subject = recursive ? 'The folder and everything in it are' : 'The file is';
  return (
    <DeleteAction
      name={path}
      inRow={inRow}
      after={after}
      blocked={readOnly}
      run={() => api.request(DeleteFile, { input: { project, path, recursive } })}
      consequence={`${subject} gone for good. Jobs and model versions that used it keep their copies.`}
    />
  );
}

export function crumbsTo(path: string, routes: ProjectRoutes): Crumb[] {
  return ['', ...ancestorsOf(path)].map((folder) => ({
    label: splitPath(folder).name || 'Files',
    href: routes.files(folder),
  }));
}
