import { graphql } from '@slipway/client/graphql';
import { IconPlus } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { groupRoute } from '@/lib/routes.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Loaded } from '@/ui/loaded.tsx';
import { Page, Panel } from '@/ui/page.tsx';
import { Table } from '@/ui/table/table.tsx';
import { TextLink } from '@/ui/text.tsx';
import { DeploymentRow, deploymentColumns } from '../deployments/columns.tsx';
import { RecentExperimentRuns } from '../experiments/recent.tsx';
import { JobRow, jobColumns } from '../jobs/columns.tsx';
import { RunRow, runColumns } from '../runs/columns.tsx';
import { FirstSteps } from './first-steps.tsx';
import { QuotaPanel, QuotaUse } from './quota.tsx';

const Overview = graphql(
  `
  query Overview($project: String!) {
    project(name: $project) {
      group { ...QuotaUse }
      jobs(first: 6) { nodes { ...JobRow } }
      succeeded: jobs(first: 1, states: [SUCCEEDED]) { nodes { id } }
      runs(first: 6) { nodes { ...RunRow } }
      succeededRuns: runs(first: 1, states: [SUCCEEDED]) { nodes { id } }
      models(first: 1) { nodes { id } }
      deployments(first: 6) { nodes { ...DeploymentRow } }
    }
  }
`,
  [QuotaUse, JobRow, RunRow, DeploymentRow],
);

export function OverviewPage(): ReactElement {
  const { project, description, routes, readOnly } = useProject();
  const query = useApi(Overview, { project }, { on: ['JOB', 'RUN', 'MODEL', 'DEPLOYMENT'] });
  const [job, run, deployment] = [jobColumns(routes), runColumns(routes), deploymentColumns(routes)];
  return (
    <Loaded query={query}>
      {({ project: { group, jobs, succeeded, runs, succeededRuns, models, deployments } }) => (
        <Page
          title={project}
          lead={description}
          actions={
            <Action look="primary" icon={IconPlus} blocked={readOnly} href={routes.newJob()}>
              New job
            </Action>
          }
        >
          {deployments.nodes.length === 0 && (
            <FirstSteps
              trained={succeeded.nodes.length + succeededRuns.nodes.length > 0}
              registered={models.nodes.length > 0}
            />
          )}
          <QuotaPanel
            group={group}
            actions={<TextLink href={`${groupRoute(group.name)}?tab=queue`}>Its queue</TextLink>}
          />
          {runs.nodes.length > 0 && (
            <Panel title="Recent runs" actions={<TextLink href={routes.runs}>All runs</TextLink>}>
              <Table
                label="Recent runs"
                columns={[run.name, run.state, run.by, run.duration, run.started]}
                rows={runs.nodes}
                rowKey={({ id }) => id}
              />
            </Panel>
          )}
          <Panel title="Recent jobs" actions={<TextLink href={routes.jobs}>All jobs</TextLink>}>
            {jobs.nodes.length > 0 ? (
              <Table
                label="Recent jobs"
                columns={[job.name, job.state, job.by, job.duration, job.submitted]}
                rows={jobs.nodes}
                rowKey={({ id }) => id}
              />
            ) : (
              <Empty>No job has run yet.</Empty>
            )}
          </Panel>
          <RecentExperimentRuns />
          {deployments.nodes.length > 0 && (
            <Panel title="Deployments" actions={<TextLink href={routes.deployments}>All deployments</TextLink>}>
              <Table
                label="Deployments"
                columns={[
                  deployment.name,
                  deployment.state,
                  deployment.runtime,
                  deployment.replicas,
                  deployment.created,
                ]}
                rows={deployments.nodes}
                rowKey={({ name }) => name}
              />
            </Panel>
          )}
        </Page>
      )}
    </Loaded>
  );
}
