import { graphql } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { count } from '@/lib/format.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { CommandPanel, Copyable, Digest } from '@/ui/code.tsx';
import { Failure, Loading } from '@/ui/loaded.tsx';
import { Facts, Panel } from '@/ui/page.tsx';
import { Time } from '@/ui/text.tsx';
import { LineageAction, ModelRef, modelLinks } from '../lineage/links.tsx';
import { MakerLink } from '../models/maker.tsx';
import { describeTree } from './words.ts';

const Version = graphql(
  `
  query DatasetVersion($project: String!, $dataset: String!, $version: Int!) {
    project(name: $project) {
      dataset(name: $dataset) {
        version(number: $version) {
          id uri sourceUri description createdAt createdBy { username } tree { fileCount size digest }
          changeSummary { previousVersion unchanged } modelVersions { ...ModelRef }
          job { id name } step { id name index run { id name } }
        }
      }
    }
  }
`,
  [ModelRef],
);

export interface VersionProps {
  dataset: string;
  version: number;
}

export function VersionPanel({ dataset, version }: VersionProps): ReactElement {
  const { project, routes } = useProject();
  const { data, error, refetch } = useApi(
    Version,
    { project, dataset, version },
    { on: ['DATASET', 'MODEL'], smooth: true },
  );
  const found = data?.project.dataset.version;
  const title = `Version ${version}`;
  if (!found) return <Panel title={title}>{error ? <Failure error={error} retry={refetch} /> : <Loading />}</Panel>;
  const { previousVersion, unchanged } = found.changeSummary;
  return (
    <>
      <Panel title={title} actions={<LineageAction look="small" of={found.id} />} padded>
        <Facts
          of={{
            URI: <Copyable label="URI">{found.uri}</Copyable>,
            About: found.description,
            Stored: (
              <>
                <Time at={found.createdAt} /> by {found.createdBy.username}
              </>
            ),
            'Made by': (found.job || found.step) && <MakerLink of={found} />,
            From: found.sourceUri && <code>{found.sourceUri}</code>,
            Size: describeTree(found.tree),
            Shares: previousVersion && `${count(unchanged, 'file')} with version ${previousVersion}`,
            Digest: <Digest>{found.tree.digest}</Digest>,
            Models: modelLinks(found.modelVersions, routes),
          }}
        />
      </Panel>
      <CommandPanel>{cliLine('-p', project, 'dataset', 'pull', `${dataset}/${version}`)}</CommandPanel>
    </>
  );
}
