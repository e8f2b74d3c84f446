import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconCalendarTime, IconPlayerPlay } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { api, useApi } from '@/api/api.ts';
import { count } from '@/lib/format.ts';
import { toYaml } from '@/lib/manifest.ts';
import { numberIn, useParam, useUrlState } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Action, DeleteAction } from '@/ui/action.tsx';
import { CodeBlock, ManifestPanel } from '@/ui/code.tsx';
import { Loaded } from '@/ui/loaded.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Page, Panel } from '@/ui/page.tsx';
import { byName, useList } from '@/ui/table/use-list.ts';
import { UrlTabs } from '@/ui/tabs.tsx';
import { Tag, TextLink, Time } from '@/ui/text.tsx';
import { TreeFilePage, TreeFiles } from '../artifacts/tree-files.tsx';
import { RunsTable } from '../runs/list.tsx';
import { StepMenu } from '../runs/step/menu.tsx';
import { TriggersTable } from '../triggers/list.tsx';
import { type Face, StepGraph } from './graph/graph.tsx';
import { stepKinds } from './kinds.ts';
import { stepSpecIn } from './manifest.ts';
import { RevisionsTab } from './revisions.tsx';

const PipelineQuery = graphql(`
  query Pipeline($project: String!, $name: String!, $number: Int) {
    project(name: $project) {
      pipeline(name: $name) {
        name state message
        newest: revision { number }
        revision(number: $number) {
          number description manifest createdAt createdBy { username } source { fileCount }
          steps { name kind needs fansOut isExitHandler }
        }
      }
    }
  }
`);

const SourceFiles = graphql(
  `
  query RevisionFiles(
    $project: String!, $name: String!, $number: Int!, $search: String
    $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      pipeline(name: $name) {
        revision(number: $number) {
          source {
            files(search: $search, first: $first, after: $after, last: $last, before: $before) { ...TreeFilePage }
          }
        }
      }
    }
  }
`,
  [TreeFilePage],
);

const DeletePipeline = graphql(`
  mutation DeletePipeline($input: DeletePipelineInput!) { deletePipeline(input: $input) { name } }
`);

type Pipeline = ResultOf<typeof PipelineQuery>['project']['pipeline'];

function faceOf({ kind, fansOut, isExitHandler }: Pipeline['revision']['steps'][number]): Face {
  const { icon, label } = stepKinds[kind];
  return {
    icon,
    tone: 'neutral',
    caption: fansOut ? 'For each item' : label,
    tag: isExitHandler && <Tag>On exit</Tag>,
  };
}

function SourceTab({ name, number }: { name: string; number: number }): ReactElement {
  const { project } = useProject();
  const list = useList({ ...byName, prefix: 'source.' });
  const query = useApi(SourceFiles, { project, name, number, search: list.get('q'), ...list.page }, { smooth: true });
  return <TreeFiles list={list} query={query} select={(data) => data.project.pipeline.revision.source?.files} />;
}

function PipelineView({ pipeline: { name, state, message, newest, revision } }: { pipeline: Pipeline }): ReactElement {
  const { project, routes, readOnly } = useProject();
  const [params, update] = useUrlState();
  const { number, steps, manifest, source } = revision;
  const selected = steps.find((step) => step.name === params.get('step'))?.name;
  const isOld = number !== newest.number;
  const toRun = { pipeline: name, revision: isOld ? String(number) : undefined };
  const actions = !readOnly && (
    <>
      <DeleteAction
        name={name}
        after={routes.pipelines}
        consequence="All of its revisions and the triggers that it declares are gone for good. Its runs stay."
        run={() => api.request(DeletePipeline, { input: { project, name } })}
      />
      <Action icon={IconCalendarTime} href={routes.newTrigger(toRun)}>
        Schedule
      </Action>
      <Action look="primary" icon={IconPlayerPlay} href={routes.newRun(toRun)}>
        {isOld ? `Run revision ${number}` : 'Run'}
      </Action>
    </>
  );
  const tabs = [
    { id: 'runs', label: 'Runs', content: <RunsTable pipeline={name} /> },
    { id: 'triggers', label: 'Triggers', content: <TriggersTable pipeline={name} /> },
    {
      id: 'revisions',
      label: 'Revisions',
      count: newest.number,
      content: <RevisionsTab name={name} shown={number} newest={newest.number} />,
    },
    ...(source
      ? [{ id: 'source', label: 'Source', count: source.fileCount, content: <SourceTab name={name} number={number} /> }]
      : []),
    { id: 'manifest', label: 'Manifest', content: <ManifestPanel manifest={manifest} /> },
  ];
  return (
    <Page
      title={name}
      state={state === 'ERROR' ? state : undefined}
      lead={revision.description}
      crumbs={[{ label: 'Pipelines', href: routes.pipelines }]}
      actions={actions}
    >
      {state === 'ERROR' && (
        <Notice tone="danger" title="Its newest revision cannot be run">
          {`${message ?? ''}\nRestore what it needs, or apply a revision that does without it.`}
        </Notice>
      )}
      {isOld && (
        <Notice tone="info">
          This is revision {number}. <TextLink href={routes.pipeline(name)}>Show the newest</TextLink>
        </Notice>
      )}
      <Panel>
        <StepGraph
          steps={steps}
          faceOf={faceOf}
          selected={selected}
          onSelect={(step) => update({ step }, 'replace')}
          tools={
            <span className="muted">
              Revision {number} · {count(steps.length, 'step')} · applied <Time at={revision.createdAt} /> by{' '}
              {revision.createdBy.username}
            </span>
          }
        />
      </Panel>
      {selected && (
        <Panel title={selected} actions={<StepMenu step={selected} base={toRun} />}>
          <CodeBlock label="step" bare>
            {toYaml(stepSpecIn(manifest, selected))}
          </CodeBlock>
        </Panel>
      )}
      <UrlTabs tabs={tabs} />
    </Page>
  );
}

export function PipelinePage(): ReactElement {
  const [params] = useUrlState();
  const variables = { project: useProject().project, name: useParam('name'), number: numberIn(params, 'revision') };
  const query = useApi(PipelineQuery, variables, { on: ['PIPELINE'], smooth: true });
  return <Loaded query={query}>{({ project }) => <PipelineView pipeline={project.pipeline} />}</Loaded>;
}
