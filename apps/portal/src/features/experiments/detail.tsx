import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconFlask, IconRestore } from '@tabler/icons-react';
import { useSearchParams } from 'next/navigation';
import type { ReactElement } from 'react';
import { api, useApi } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { Action, DeleteAction } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Loaded } from '@/ui/loaded.tsx';
import { Page } from '@/ui/page.tsx';
import { TextLink } from '@/ui/text.tsx';
import { Connect } from './connect.tsx';
import { DeletedNotice } from './deletion.tsx';
import { byWords, metric, mostTelling, param } from './fields.ts';
import { RunsTable } from './table/runs-table.tsx';
import { noteIn } from './tags.ts';

const ExperimentQuery = graphql(`
  query Experiment($project: String!, $name: String!) {
    project(name: $project) {
      trackingUri
      experiment(name: $name) { name mlflowId tags { key value } metricKeys paramKeys deletedAt }
      experimentRuns(experiment: $name, first: 25) { nodes { params { key value } } }
    }
  }
`);
const DeleteExperiment = graphql(
  'mutation DeleteExperiment($input: DeleteExperimentInput!) { deleteExperiment(input: $input) { name } }',
);
const RestoreExperiment = graphql(
  'mutation RestoreExperiment($input: RestoreExperimentInput!) { restoreExperiment(input: $input) { name } }',
);

const USUAL_COLUMNS = { metrics: 3, params: 3 };

function ExperimentView({ found }: { found: ResultOf<typeof ExperimentQuery>['project'] }): ReactElement {
  const { project, routes, readOnly } = useProject();
  const { name, mlflowId, tags, metricKeys, paramKeys, deletedAt } = found.experiment;
  const input = { project, name };
  const [metrics, params] = [metricKeys.toSorted(byWords).map(metric), paramKeys.toSorted(byWords).map(param)];
  const newest = found.experimentRuns.nodes.map((run) => ({ ...run, metrics: [] }));
  return (
    <Page
      title={name}
      lead={noteIn(tags)}
      crumbs={[{ label: 'Experiments', href: routes.experiments }]}
      actions={
        deletedAt ? (
          <Action icon={IconRestore} blocked={readOnly} run={() => api.request(RestoreExperiment, { input })}>
            Restore
          </Action>
        ) : (
          <DeleteAction
            name={name}
            consequence="Its runs go with it. They can be restored for 30 days."
            blocked={readOnly || (mlflowId === '0' && 'Runs that name no experiment go here, so it stays.')}
            run={() => api.request(DeleteExperiment, { input })}
          />
        )
      }
    >
      {deletedAt ? (
        <DeletedNotice subject="experiment" at={deletedAt} />
      ) : (
        <RunsTable
          experiment={name}
          fields={[...metrics, ...params]}
          usual={[
            ...mostTelling(metrics, [], USUAL_COLUMNS.metrics),
            ...mostTelling(params, newest, USUAL_COLUMNS.params),
          ]}
          empty={
            <Empty icon={IconFlask} title="No runs" action={<Connect uri={found.trackingUri} experiment={name} />}>
              Log one, or look among its{' '}
              <TextLink href={`${routes.experiment(name)}&state=deleted`}>deleted runs</TextLink>.
            </Empty>
          }
        />
      )}
    </Page>
  );
}

export function ExperimentPage(): ReactElement {
  const { project } = useProject();
  const query = useApi(ExperimentQuery, { project, name: useSearchParams().get('name') ?? '' }, { on: ['EXPERIMENT'] });
  return <Loaded query={query}>{(data) => <ExperimentView found={data.project} />}</Loaded>;
}
