import { IconPencil, IconSitemap } from '@tabler/icons-react';
import { redirect } from 'next/navigation';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { projectRoutes } from '@/lib/routes.ts';
import { useParam } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Action, DialogAction } from '@/ui/action.tsx';
import { strokeOf } from '@/ui/charts/colours.ts';
import { Copyable } from '@/ui/code.tsx';
import { Loaded } from '@/ui/loaded.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Facts, Page, Panel, Split } from '@/ui/page.tsx';
import { UrlTabs } from '@/ui/tabs.tsx';
import { TextLink, Time } from '@/ui/text.tsx';
import { MakerLink } from '../../models/maker.tsx';
import { Curves } from '../curves/curves.tsx';
import { DeletedNotice, DeleteOrRestore } from '../deletion.tsx';
import { stateOf } from '../states.ts';
import { durationColumn } from '../table/columns.tsx';
import { tagIn } from '../tags.ts';
import { ArtifactsTab } from './artifacts.tsx';
import { EditDialog } from './edit.tsx';
import { NestedTab, useFamily } from './family.tsx';
import { VersionLinks } from './models.tsx';
import { OverviewTab, TagsPanel } from './overview.tsx';
import { type Run, RunQuery } from './query.ts';

function RunFacts({ run, parent }: { run: Run; parent: { id: string; name: string } | undefined }): ReactElement {
  const { routes } = useProject();
  const commit = tagIn(run.tags, 'mlflow.source.git.commit');
  return (
    <Panel title="Details" padded>
      <Facts
        of={{
          ID: (
            <Copyable label="ID" shown={`${run.id.slice(0, 16)}…`}>
              {run.id}
            </Copyable>
          ),
          Started: (
            <>
              <Time at={run.startedAt} /> {run.createdBy && `by ${run.createdBy.username}`}
            </>
          ),
          Duration: durationColumn.cell(run),
          'Made by': (run.job || run.step) && <MakerLink of={run} />,
          'Nested in': parent && <TextLink href={routes.experimentRun(parent.id)}>{parent.name}</TextLink>,
          Source: tagIn(run.tags, 'mlflow.source.name'),
          Commit: commit && (
            <Copyable label="commit" shown={commit.slice(0, 12)}>
              {commit}
            </Copyable>
          ),
          Models: run.modelVersions.length > 0 && <VersionLinks of={run.modelVersions} />,
        }}
      />
    </Panel>
  );
}

function RunView({ run }: { run: Run }): ReactElement {
  const { project, routes, readOnly } = useProject();
  const { id, name, experiment, deletedAt } = run;
  if (run.project.name !== project) redirect(projectRoutes(run.project.name).experimentRun(id));
  const { parent, nested } = useFamily(run) ?? {};
  const aside = (
    <>
      <RunFacts run={run} parent={parent?.nodes[0]} />
      <TagsPanel run={run} />
    </>
  );
  const overview = (
    <Split aside={aside}>
      <OverviewTab run={run} />
    </Split>
  );
  const tabs = [
    { id: 'overview', label: 'Overview', content: overview },
    { id: 'curves', label: 'Curves', content: <Curves runs={[{ ...run, ...strokeOf(0), label: name }]} /> },
    { id: 'artifacts', label: 'Artifacts', count: run.files.totalCount, content: <ArtifactsTab run={run} /> },
    ...(nested?.totalCount
      ? [
          {
            id: 'nested',
            label: 'Nested runs',
            count: nested.totalCount,
            content: <NestedTab run={run} nested={nested} />,
          },
        ]
      : []),
  ];
  return (
    <Page
      title={name}
      state={stateOf(run.state)}
      crumbs={[
        { label: 'Experiments', href: routes.experiments },
        { label: experiment.name, href: routes.experiment(experiment.name) },
      ]}
      actions={
        <>
          <DeleteOrRestore ids={[id]} name={name} isDeleted={deletedAt !== null} />
          <DialogAction
            icon={IconPencil}
            blocked={readOnly || (deletedAt !== null && 'Restore it first.')}
            dialog={(close) => <EditDialog run={run} onClose={close} />}
          >
            Edit
          </DialogAction>
          <Action icon={IconSitemap} href={routes.lineage(id)}>
            Lineage
          </Action>
        </>
      }
    >
      {deletedAt && <DeletedNotice subject="run" at={deletedAt} />}
      {run.state === 'FAILED' && (run.job || run.step) && (
        <Notice tone="danger" title="It failed">
          <p style={{ margin: 0 }}>
            Look for the cause in the log of <MakerLink of={run} />.
          </p>
        </Notice>
      )}
      <UrlTabs tabs={tabs} />
    </Page>
  );
}

export function ExperimentRunPage(): ReactElement {
  const query = useApi(RunQuery, { id: useParam('id') }, { on: ['EXPERIMENT', 'MODEL'] });
  return <Loaded query={query}>{({ experimentRun }) => <RunView run={experimentRun} />}</Loaded>;
}
