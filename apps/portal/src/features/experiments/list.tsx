import { Modal } from '@mantine/core';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconFlask, IconPlug } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { DialogAction } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Page } from '@/ui/page.tsx';
import { ChoiceFilter } from '@/ui/table/filters.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, createdColumn, RowName } from '@/ui/table/table.tsx';
import { type CommonField, newestFirst, useList } from '@/ui/table/use-list.ts';
import { Nothing, TextLink, Time } from '@/ui/text.tsx';
import { Connect } from './connect.tsx';
import { useMlflowLink } from './mlflow-links.ts';
import { noteIn } from './tags.ts';

const Experiments = graphql(
  `
  query Experiments(
    $project: String!, $deleted: Boolean, $search: String, $sort: Sort
    $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      trackingUri
      deleted: experiments(deleted: true, first: 1) { totalCount }
      experiments(
        deleted: $deleted, search: $search, sort: $sort, first: $first, after: $after, last: $last, before: $before
      ) {
        totalCount pageInfo { ...Paging } nodes { name tags { key value } runCount lastRunAt createdAt }
      }
    }
  }
`,
  [Paging],
);

export function ExperimentsPage(): ReactElement {
  const { project, routes } = useProject();
  useMlflowLink(project);
  const list = useList({ ...newestFirst, filters: ['state'] });
  const deleted = list.get('state') === 'deleted';
  const query = useApi(Experiments, { project, deleted, ...list.variables }, { on: ['EXPERIMENT'], smooth: true });
  const columns: Column<ResultOf<typeof Experiments>['project']['experiments']['nodes'][number], CommonField>[] = [
    {
      header: 'Name',
      sort: 'NAME',
      cell: ({ name, tags }) => (
        <RowName href={routes.experiment(name)} detail={noteIn(tags)}>
          {name}
        </RowName>
      ),
    },
    { header: 'Runs', width: 90, align: 'right', cell: ({ runCount }) => runCount.toLocaleString('en') },
    {
      header: 'Last run',
      width: 150,
      align: 'right',
      cell: ({ lastRunAt }) => (lastRunAt ? <Time at={lastRunAt} /> : <Nothing />),
    },
    createdColumn,
  ];
  const connect = query.data && <Connect uri={query.data.project.trackingUri} />;
  return (
    <Page
      title="Experiments"
      lead="What your training code logs with MLflow: parameters, metrics, files and models."
      actions={
        <DialogAction
          icon={IconPlug}
          dialog={(close) => (
            <Modal opened onClose={close} title="Log to this project" size={660}>
              {connect}
            </Modal>
          )}
        >
          How to log
        </DialogAction>
      }
    >
      <ListTable
        noun="experiment"
        list={list}
        query={query}
        select={(data) => data.project.experiments}
        columns={columns}
        rowKey={({ name }) => name}
        filters={
          <ChoiceFilter
            list={list}
            name="state"
            label="State"
            any="Active"
            options={[{ value: 'DELETED', label: 'Deleted' }]}
          />
        }
        empty={
          <Empty icon={IconFlask} title="No experiments yet" action={connect}>
            MLflow's own client logs here. There is no MLflow server to run.{' '}
            {Boolean(query.data?.project.deleted.totalCount) && (
              <TextLink href={`${routes.experiments}?state=deleted`}>See those that were deleted.</TextLink>
            )}
          </Empty>
        }
      />
    </Page>
  );
}
