import { Group, Select } from '@mantine/core';
import { graphql } from '@slipway/client/graphql';
import { ancestorsOf } from '@slipway/specs/paths';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { DialogAction } from '@/ui/action.tsx';
import { byName, useList } from '@/ui/table/use-list.ts';
import { TreeFiles } from '../../artifacts/tree-files.tsx';
import classes from '../experiments.module.css';
import type { Run } from './query.ts';
import { RegisterDialog } from './register.tsx';

const ArtifactPage = graphql(
  `
  fragment ArtifactPage on ArtifactFileConnection { totalCount pageInfo { ...Paging } nodes { path size digest url } }
`,
  [Paging],
);

const Artifacts = graphql(
  `
  query ExperimentRunArtifacts(
    $id: ID!, $ofModel: Boolean!, $search: String, $first: Int, $after: String, $last: Int, $before: String
  ) {
    experimentRun(id: $id) {
      files(search: $search, first: $first, after: $after, last: $last, before: $before) { ...ArtifactPage }
      loggedModels @include(if: $ofModel) {
        id files(search: $search, first: $first, after: $after, last: $last, before: $before) { ...ArtifactPage }
      }
    }
  }
`,
  [ArtifactPage],
);

export function ArtifactsTab({ run }: { run: Run }): ReactElement {
  const { readOnly } = useProject();
  const list = useList({ ...byName, prefix: 'files.' });
  const model = run.loggedModels.find(({ id }) => id === list.get('of'));
  const variables = { id: run.id, ofModel: model !== undefined, search: list.get('q'), ...list.page };
  const query = useApi(Artifacts, variables, { on: ['EXPERIMENT'], smooth: true });
  const paths = query.data?.experimentRun.files.nodes.map(({ path }) => path) ?? [];
  const suggestions = [...new Set([...paths.flatMap(ancestorsOf), ...paths])];
  return (
    <>
      <Group gap={8}>
        {run.loggedModels.length > 0 && (
          <Select
            size="xs"
            label="Files of"
            classNames={{ root: classes.labelled }}
            data={[
              { value: run.id, label: 'The run' },
              ...run.loggedModels.map(({ id, name }) => ({ value: id, label: `${name} (${id.slice(0, 8)})` })),
            ]}
            value={model?.id ?? run.id}
            onChange={(id) => list.set('of', id === run.id ? null : id)}
          />
        )}
        <div className={classes.end}>
          <DialogAction
            look="small"
            blocked={readOnly || (!model && run.files.totalCount === 0 && 'The run has no files.')}
            dialog={(close) => <RegisterDialog run={run} source={model?.uri ?? suggestions} onClose={close} />}
          >
            Register as model
          </DialogAction>
        </div>
      </Group>
      <TreeFiles
        list={list}
        query={query}
        select={({ experimentRun: { files, loggedModels } }) =>
          model ? loggedModels?.find(({ id }) => id === model.id)?.files : files
        }
      />
    </>
  );
}
