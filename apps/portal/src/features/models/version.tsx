import { Group } from '@mantine/core';
import { graphql } from '@slipway/client/graphql';
import type { ReactElement, ReactNode } from 'react';
import { useApi } from '@/api/api.ts';
import { count, formatSize } from '@/lib/format.ts';
import { useProject } from '@/shell/project.tsx';
import { Copyable, Digest } from '@/ui/code.tsx';
import { Failure, Loading } from '@/ui/loaded.tsx';
import { Facts, Panel } from '@/ui/page.tsx';
import { Status } from '@/ui/status/status.tsx';
import { byName, useList } from '@/ui/table/use-list.ts';
import { TextLink, Time } from '@/ui/text.tsx';
import { TreeFilePage, TreeFiles } from '../artifacts/tree-files.tsx';
import { Maker, MakerLink } from './maker.tsx';

const Version = graphql(
  `
  query ModelVersion($project: String!, $model: String!, $version: Int!) {
    project(name: $project) {
      model(name: $model) {
        version(number: $version) {
          uri sourceUri digest description runtimes createdAt createdBy { username }
          ...Maker deployments { name state } tree { fileCount size }
        }
      }
    }
  }
`,
  [Maker],
);

const VersionFiles = graphql(
  `
  query VersionFiles($project: String!, $model: String!, $version: Int!, $search: String, $first: Int, $after: String, $last: Int, $before: String) {
    project(name: $project) {
      model(name: $model) {
        version(number: $version) {
          tree { files(search: $search, first: $first, after: $after, last: $last, before: $before) { ...TreeFilePage } }
        }
      }
    }
  }
`,
  [TreeFilePage],
);

interface VersionProps {
  model: string;
  version: number;
}

export function VersionPanel({ model, version }: VersionProps): ReactElement {
  const { project, routes } = useProject();
  const { data, error, refetch } = useApi(
    Version,
    { project, model, version },
    { on: ['MODEL', 'DEPLOYMENT'], smooth: true },
  );
  function body(): ReactNode {
    if (!data) return error ? <Failure error={error} retry={refetch} /> : <Loading />;
    const { uri, sourceUri, digest, description, runtimes, createdAt, createdBy, deployments, tree, ...maker } =
      data.project.model.version;
    const served = deployments.map(({ name, state }) => (
      <Group key={name} gap={10}>
        <TextLink href={routes.deployment(name)}>{name}</TextLink>
        <Status state={state} />
      </Group>
    ));
    return (
      <Facts
        of={{
          URI: <Copyable label="URI">{uri}</Copyable>,
          About: description,
          Registered: (
            <>
              <Time at={createdAt} /> by {createdBy.username}
            </>
          ),
          'Made by': (maker.job || maker.step) && <MakerLink of={maker} />,
          From: <code>{sourceUri}</code>,
          Size: `${count(tree.fileCount, 'file')}, ${formatSize(tree.size)}`,
          Digest: <Digest>{digest}</Digest>,
          Runtimes: runtimes.join(', ') || 'None can serve these files',
          'Served by': served.length > 0 && served,
        }}
      />
    );
  }
  return (
    <Panel title={`Version ${version}`} padded>
      {body()}
    </Panel>
  );
}

export function VersionFilesPanel({ model, version }: VersionProps): ReactElement {
  const { project } = useProject();
  const list = useList({ ...byName, prefix: 'files.' });
  const query = useApi(
    VersionFiles,
    { project, model, version, search: list.get('q'), ...list.page },
    { smooth: true },
  );
  return (
    <TreeFiles
      title={`Files of version ${version}`}
      list={list}
      query={query}
      select={(data) => data.project.model.version.tree.files}
    />
  );
}
