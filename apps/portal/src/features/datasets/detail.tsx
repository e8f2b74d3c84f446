import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconPencil, IconPlayerPlay, IconPlus } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api, Paging, useApi } from '@/api/api.ts';
import { numberIn, useParam, useUrlState } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Action, DeleteAction, DialogAction } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Loaded } from '@/ui/loaded.tsx';
import { Page, Split } from '@/ui/page.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import { type CommonField, newestFirst, useList } from '@/ui/table/use-list.ts';
import { Tags, Time } from '@/ui/text.tsx';
import { EditDatasetDialog } from './edit.tsx';
import { VersionPanel } from './version.tsx';
import { VersionTabs } from './version-tabs.tsx';
import { describeChanges, describeTree } from './words.ts';

const DatasetQuery = graphql(`
  query Dataset($project: String!, $name: String!) {
    project(name: $project) { dataset(name: $name) { name description tags latestVersion { version } } }
  }
`);
const Versions = graphql(
  `
  query DatasetVersions($project: String!, $name: String!, $first: Int, $after: String, $last: Int, $before: String) {
    project(name: $project) {
      dataset(name: $name) {
        versions(first: $first, after: $after, last: $last, before: $before) {
          totalCount pageInfo { ...Paging }
          nodes { version description createdAt tree { fileCount size } changeSummary { added changed removed } }
        }
      }
    }
  }
`,
  [Paging],
);
const Delete = graphql('mutation DeleteDataset($input: DeleteDatasetInput!) { deleteDataset(input: $input) { name } }');
const DeleteVersion = graphql(`
  mutation DeleteDatasetVersion($input: DeleteDatasetVersionInput!) {
    deleteDatasetVersion(input: $input) { dataset { id } }
  }
`);

type Dataset = ResultOf<typeof DatasetQuery>['project']['dataset'];
type Version = ResultOf<typeof Versions>['project']['dataset']['versions']['nodes'][number];

function VersionsTable({ name, current }: { name: string; current: number | undefined }): ReactElement {
  const { project, routes, readOnly } = useProject();
  const [params, update] = useUrlState();
  const list = useList(newestFirst);
  const query = useApi(Versions, { project, name, ...list.page }, { on: ['DATASET'], smooth: true });
  function show(version: number): void {
    const cursors = [...params.keys()].filter((key) => /\.(after|before)$/.test(key));
    update({ ...Object.fromEntries(cursors.map((key) => [key, null])), version: String(version) });
  }
  const columns: Column<Version, CommonField>[] = [
    {
      header: 'Version',
      cell: (row) => (
        <RowName onClick={() => show(row.version)} detail={row.description}>
          Version {row.version}
        </RowName>
      ),
    },
    { header: 'Size', width: 150, cell: ({ tree }) => describeTree(tree) },
    { header: 'Changes', secondary: true, cell: ({ changeSummary }) => describeChanges(changeSummary) },
    { header: 'Stored', width: 120, secondary: true, cell: ({ createdAt }) => <Time at={createdAt} /> },
    {
      header: '',
      width: 60,
      cell: ({ version }) => (
        <DeleteAction
          inRow
          name={`version ${version}`}
          after={routes.dataset(name)}
          blocked={readOnly}
          consequence="Its number is not given again. Files that other versions have stay."
          run={() => api.request(DeleteVersion, { input: { project, dataset: name, version } })}
        />
      ),
    },
  ];
  return (
    <ListTable
      title="Versions"
      noun="version"
      searchable={false}
      list={list}
      query={query}
      select={(data) => data.project.dataset.versions}
      columns={columns}
      rowKey={({ version }) => String(version)}
      isCurrent={({ version }) => version === current}
      empty={<Empty>This dataset has no version yet. Choose New version to upload one.</Empty>}
    />
  );
}

function DatasetView({ dataset }: { dataset: Dataset }): ReactElement {
  const { name, description, tags } = dataset;
  const { project, routes, readOnly } = useProject();
  const [params] = useUrlState();
  const current = numberIn(params, 'version') ?? dataset.latestVersion?.version;
  const actions = (
    <>
      <DeleteAction
        name={name}
        after={routes.datasets}
        blocked={readOnly}
        consequence="All of its versions are gone for good."
        run={() => api.request(Delete, { input: { project, name } })}
      />
      <DialogAction
        icon={IconPencil}
        blocked={readOnly}
        dialog={(close) => <EditDatasetDialog dataset={dataset} onClose={close} />}
      >
        Edit
      </DialogAction>
      {current && (
        <Action icon={IconPlayerPlay} blocked={readOnly} href={routes.newJob({ data: `datasets:/${name}/${current}` })}>
          Use in a job
        </Action>
      )}
      <Action look="primary" icon={IconPlus} blocked={readOnly} href={routes.newDataset({ dataset: name })}>
        New version
      </Action>
    </>
  );
  const lead = (description || tags.length > 0) && (
    <>
      {description} {tags.length > 0 && <Tags of={tags} />}
    </>
  );
  return (
    <Page title={name} lead={lead} crumbs={[{ label: 'Datasets', href: routes.datasets }]} actions={actions}>
      <Split aside={current && <VersionPanel dataset={name} version={current} />}>
        <VersionsTable name={name} current={current} />
        {current && <VersionTabs dataset={name} version={current} />}
      </Split>
    </Page>
  );
}

export function DatasetPage(): ReactElement {
  const query = useApi(DatasetQuery, { project: useProject().project, name: useParam('name') }, { on: ['DATASET'] });
  return <Loaded query={query}>{({ project }) => <DatasetView dataset={project.dataset} />}</Loaded>;
}
