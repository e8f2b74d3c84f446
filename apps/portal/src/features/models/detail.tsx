import { Text } from '@mantine/core';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconPencil, IconPlus, IconRocket, IconTag } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api, Paging, useApi } from '@/api/api.ts';
import { toName } from '@/lib/format.ts';
import { numberIn, useParam, useUrlState } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Action, DeleteAction, DialogAction } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Failure, Loaded, Loading } from '@/ui/loaded.tsx';
import { Page, Panel, Split } from '@/ui/page.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, RowName } from '@/ui/table/table.tsx';
import { type CommonField, newestFirst, useList } from '@/ui/table/use-list.ts';
import { Tags, Time } from '@/ui/text.tsx';
import { AliasDialog, AliasesPanel } from './aliases.tsx';
import { EditModelDialog } from './edit.tsx';
import { Maker, MakerLink } from './maker.tsx';
import { RequestsPanel } from './moves.tsx';
import { type Model, ModelQuery, VersionQuery } from './query.ts';
import { StageTag, tagLines, VersionPanel } from './version.tsx';
import { VersionTabs } from './version-tabs.tsx';

const Versions = graphql(
  `
  query ModelVersions($project: String!, $name: String!, $first: Int, $after: String, $last: Int, $before: String) {
    project(name: $project) {
      model(name: $name) {
        versions(first: $first, after: $after, last: $last, before: $before) {
          totalCount pageInfo { ...Paging } nodes { version description aliases stage createdAt ...Maker }
        }
      }
    }
  }
`,
  [Paging, Maker],
);

const DeleteModel = graphql('mutation DeleteModel($input: DeleteModelInput!) { deleteModel(input: $input) { name } }');
const DeleteVersion = graphql(`
  mutation DeleteVersion($input: DeleteModelVersionInput!) { deleteModelVersion(input: $input) { model { id } } }
`);

type Version = ResultOf<typeof Versions>['project']['model']['versions']['nodes'][number];

function ModelView({ model }: { model: Model }): ReactElement {
  const { name } = model;
  const { project, routes, readOnly } = useProject();
  const [params, update] = useUrlState();
  const current = numberIn(params, 'version') ?? model.latestVersion?.version;
  const list = useList(newestFirst);
  const query = useApi(Versions, { project, name, ...list.page }, { on: ['MODEL'], smooth: true });
  const chosen = useApi(
    VersionQuery,
    { project, model: name, version: current ?? 0 },
    { on: ['MODEL', 'DEPLOYMENT'], smooth: true, enabled: current !== undefined },
  );
  const shown = current === undefined ? undefined : chosen.data?.project.model.version;
  const show = (version: number): void =>
    update({ version: String(version), 'files.after': null, 'files.before': null });

  const columns: Column<Version, CommonField>[] = [
    {
      header: 'Version',
      cell: ({ version, description, stage }) => (
        <RowName onClick={() => show(version)} detail={description}>
          Version {version} <StageTag stage={stage} />
        </RowName>
      ),
    },
    { header: 'Aliases', cell: ({ aliases }) => <Tags tone="accent" of={aliases.map((alias) => `@${alias}`)} /> },
    {
      header: 'Made by',
      secondary: true,
      cell: (version) => <MakerLink of={version} />,
    },
    { header: 'Registered', width: 120, secondary: true, cell: ({ createdAt }) => <Time at={createdAt} /> },
    {
      header: '',
      width: 92,
      cell: ({ version }) => (
        <>
          <DialogAction
            look="icon"
            icon={IconTag}
            blocked={readOnly}
            dialog={(close) => <AliasDialog model={model} version={version} onClose={close} />}
          >{`Set an alias for version ${version}`}</DialogAction>
          <DeleteAction
            inRow
            name={`version ${version}`}
            after={routes.model(name)}
            blocked={readOnly}
            consequence="Its aliases go with it, and its number is not given again."
            run={() => api.request(DeleteVersion, { input: { project, model: name, version } })}
          />
        </>
      ),
    },
  ];
  const register = (
    <Action icon={IconPlus} blocked={readOnly} href={routes.newModel({ model: name })}>
      New version
    </Action>
  );
  const actions = (
    <>
      <DeleteAction
        name={name}
        after={routes.models}
        blocked={readOnly}
        consequence="All of its versions and aliases are gone for good."
        run={() => api.request(DeleteModel, { input: { project, name } })}
      />
      <DialogAction
        icon={IconPencil}
        blocked={readOnly}
        dialog={(close) => <EditModelDialog model={model} onClose={close} />}
      >
        Edit
      </DialogAction>
      {register}
      {current && (
        <Action
          look="primary"
          icon={IconRocket}
          blocked={readOnly}
          href={routes.newDeployment({ name: toName(name), modelUri: `models:/${name}/${current}` })}
        >{`Deploy version ${current}`}</Action>
      )}
    </>
  );
  return (
    <Page title={name} lead={model.description} crumbs={[{ label: 'Models', href: routes.models }]} actions={actions}>
      <Split
        aside={
          <>
            {shown && <VersionPanel version={shown} />}
            <AliasesPanel model={model} />
            {model.tags.length > 0 && (
              <Panel title="Tags of the model" padded>
                <Text component="div" fz={13}>
                  {tagLines(model.tags)}
                </Text>
              </Panel>
            )}
          </>
        }
      >
        <RequestsPanel model={model} />
        <ListTable
          title="Versions"
          noun="version"
          searchable={false}
          list={list}
          query={query}
          select={(data) => data.project.model.versions}
          columns={columns}
          rowKey={({ version }) => String(version)}
          isCurrent={({ version }) => version === current}
          empty={<Empty action={register}>This model has no version yet.</Empty>}
        />
        {shown && <VersionTabs version={shown} />}
        {current && !shown && (
          <Panel>{chosen.error ? <Failure error={chosen.error} retry={chosen.refetch} /> : <Loading />}</Panel>
        )}
      </Split>
    </Page>
  );
}

export function ModelPage(): ReactElement {
  const query = useApi(ModelQuery, { project: useProject().project, name: useParam('name') }, { on: ['MODEL'] });
  return <Loaded query={query}>{({ project }) => <ModelView model={project.model} />}</Loaded>;
}
