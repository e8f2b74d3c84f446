import { graphql } from '@slipway/client/graphql';
import { splitPath } from '@slipway/specs/paths';
import { IconBox, IconDownload } from '@tabler/icons-react';
import { redirect, useSearchParams } from 'next/navigation';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { formatSize } from '@/lib/format.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { CommandPanel, Copyable, Digest } from '@/ui/code.tsx';
import { Loaded } from '@/ui/loaded.tsx';
import { Facts, Page, Panel, Split } from '@/ui/page.tsx';
import { Time } from '@/ui/text.tsx';
import { Preview } from '../artifacts/preview.tsx';
import { crumbsTo, DeleteFileAction } from './actions.tsx';
import { ShareAction } from './share.tsx';

const FileQuery = graphql(`
  query File($project: String!, $path: String!) {
    project(name: $project) { file(path: $path) { name path type size digest uri url updatedAt } }
  }
`);

export function FilePage(): ReactElement {
  const { project, routes, readOnly } = useProject();
  const query = useApi(FileQuery, { project, path: useSearchParams().get('path') ?? '' }, { on: ['FILE'] });
  return (
    <Loaded query={query}>
      {({ project: { file } }) => {
        const { name, path, size, digest, uri, url, updatedAt } = file;
        if (url === null || size === null || digest === null) return redirect(routes.files(path));
        const actions = (
          <>
            <DeleteFileAction file={file} after={routes.files(splitPath(path).folder)} />
            <ShareAction path={path} />
            <Action icon={IconBox} blocked={readOnly} href={routes.newModel({ uri })}>
              Register as model
            </Action>
            <Action look="primary" icon={IconDownload} download={url}>
              Download
            </Action>
          </>
        );
        const aside = (
          <>
            <Panel title="Details" padded>
              <Facts
                of={{
                  Size: formatSize(size),
                  Changed: <Time at={updatedAt} />,
                  URI: <Copyable label="URI">{uri}</Copyable>,
                  Digest: <Digest>{digest}</Digest>,
                }}
              />
            </Panel>
            <CommandPanel>{cliLine('-p', project, 'files', 'get', uri)}</CommandPanel>
          </>
        );
        return (
          <Page title={name} crumbs={crumbsTo(path, routes)} actions={actions}>
            <Split aside={aside}>
              <Panel title="Preview">
                <Preview file={{ path, url, size, digest }} />
              </Panel>
            </Split>
          </Page>
        );
      }}
    </Loaded>
  );
}
