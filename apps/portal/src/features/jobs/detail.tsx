import { graphql } from '@slipway/client/graphql';
import { IconCalendarTime, IconPencil, IconPlayerStop, IconRepeat } from '@tabler/icons-react';
import { redirect, useRouter } from 'next/navigation';
import type { ReactElement } from 'react';
import { api, useApi } from '@/api/api.ts';
import { formatResources, formatTimeout, humanize } from '@/lib/format.ts';
import { projectRoutes } from '@/lib/routes.ts';
import { useParam } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Action, DeleteAction } from '@/ui/action.tsx';
import { Copyable, ManifestPanel } from '@/ui/code.tsx';
import { Loaded } from '@/ui/loaded.tsx';
import { LogViewer } from '@/ui/log/log-viewer.tsx';
import { Facts, Page, Panel, Split } from '@/ui/page.tsx';
import { Why } from '@/ui/status/why.tsx';
import { UrlTabs } from '@/ui/tabs.tsx';
import { TextLink, Time } from '@/ui/text.tsx';
import { LineageAction, taskFacts } from '../lineage/links.tsx';
import { firingFacts } from '../triggers/fired-by.tsx';
import { SamplesTab } from '../usage/samples.tsx';
import { OutputsPanel, OutputsTab, SourceTab } from './outputs.tsx';
import { type Job, JobQuery } from './query.ts';
import { Timeline } from './timeline.tsx';

const CancelJob = graphql('mutation CancelJob($id: ID!) { cancelJob(input: { id: $id }) { job { id } } }');
const RerunJob = graphql('mutation RerunJob($id: ID!) { rerunJob(input: { id: $id }) { job { id } } }');
const DeleteJob = graphql('mutation DeleteJob($id: ID!) { deleteJob(input: { id: $id }) { id } }');

function JobActions({ job: { id, name, finishedAt, canCancel, modelVersions } }: { job: Job }): ReactElement {
  const { routes, readOnly } = useProject();
  const router = useRouter();
  return (
    <>
      {finishedAt ? (
        <DeleteAction
          name={name}
          after={routes.jobs}
          consequence="Its log and outputs are gone for good."
          run={() => api.request(DeleteJob, { id })}
          blocked={
            readOnly ||
            (modelVersions.length > 0 && 'A model version was made from this job, which is kept as its record.')
          }
        />
      ) : (
        <Action
          icon={IconPlayerStop}
          blocked={readOnly || (!canCancel && 'It is already being ended.')}
          run={() => api.request(CancelJob, { id })}
          confirm={{
            title: `Cancel ${name}?`,
            consequence: 'Its command and everything that started are ended. Its log and outputs are kept.',
            verb: 'Cancel job',
          }}
        >
          Cancel
        </Action>
      )}
      <Action icon={IconCalendarTime} blocked={readOnly} href={routes.newTrigger({ job: id })}>
        Schedule
      </Action>
      <Action icon={IconPencil} blocked={readOnly} href={routes.newJob({ from: id })}>
        Edit and run
      </Action>
      <Action
        icon={IconRepeat}
        blocked={readOnly}
        run={async () => router.push(routes.job((await api.request(RerunJob, { id })).rerunJob.job.id))}
      >
        Run again
      </Action>
    </>
  );
}

function JobFacts({ job }: { job: Job }): ReactElement {
  const { routes } = useProject();
  const { attempts, resources } = job.workload;
  const inputs = job.inputs.map(({ name, uri }) => (
    <div key={name}>
      {name}: <code>{uri}</code>
    </div>
  ));
  return (
    <Panel title="Details" actions={<LineageAction look="small" of={job.id} />} padded>
      <Facts
        of={{
          ID: <Copyable label="ID">{job.id}</Copyable>,
          Submitted: (
            <>
              <Time at={job.createdAt} /> by {job.createdBy.username}
            </>
          ),
          ...firingFacts(job.firing, routes),
          Image: job.image,
          Instance: (
            <>
              {job.instanceType} <span className="muted">{formatResources(resources)}</span>
            </>
          ),
          Priority: job.priority !== 'NORMAL' && humanize(job.priority),
          Quota: job.isBorrowing && 'Borrowed, so it may be preempted',
          Volumes: job.volumes.join(', '),
          Timeout: job.timeoutSeconds ? formatTimeout(job.timeoutSeconds) : 'None',
          Retries: job.retries > 0 && job.retries,
          'Exit code': job.exitCode,
          Attempts: attempts.length > 1 && attempts.length,
          Inputs: inputs.length > 0 && inputs,
          Repeats: job.rerunOf && <TextLink href={routes.job(job.rerunOf.id)}>{job.rerunOf.id}</TextLink>,
          ...taskFacts(job, routes),
        }}
      />
    </Panel>
  );
}

function JobView({ job }: { job: Job }): ReactElement {
  const { project, routes } = useProject();
  if (job.project.name !== project) redirect(projectRoutes(job.project.name).job(job.id));
  const tabs = [
    { id: 'log', label: 'Log', content: <LogViewer workload={job.workload} /> },
    ...(job.outputs.length > 0
      ? [{ id: 'outputs', label: 'Outputs', count: job.outputs.length, content: <OutputsTab job={job} /> }]
      : []),
    ...(job.source
      ? [{ id: 'source', label: 'Source', count: job.source.fileCount, content: <SourceTab job={job} /> }]
      : []),
    { id: 'resources', label: 'Resources', content: <SamplesTab workload={job.workload} /> },
    { id: 'manifest', label: 'Manifest', content: <ManifestPanel manifest={job.manifest} /> },
  ];
  return (
    <Page
      title={job.name}
      state={job.state}
      lead={<code className="truncate">{job.commandLine}</code>}
      crumbs={[{ label: 'Jobs', href: routes.jobs }]}
      actions={<JobActions job={job} />}
    >
      <Why subject="job" of={job} />
      <Split
        aside={
          <>
            <OutputsPanel job={job} />
            <JobFacts job={job} />
          </>
        }
      >
        <Timeline job={job} />
        <UrlTabs tabs={tabs} />
      </Split>
    </Page>
  );
}

export function JobPage(): ReactElement {
  // Its place in the queue also moves with the group's other projects, of which this page hears nothing.
  const query = useApi(
    JobQuery,
    { id: useParam('id') },
    { on: ['JOB', 'MODEL', 'EXPERIMENT', 'DATASET'], every: (data) => data.job.state === 'WAITING' && 5000 },
  );
  return <Loaded query={query}>{({ job }) => <JobView job={job} />}</Loaded>;
}
