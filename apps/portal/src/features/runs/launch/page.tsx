import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconLock } from '@tabler/icons-react';
import { redirect, useSearchParams } from 'next/navigation';
import type { ReactElement, ReactNode } from 'react';
import { useApi } from '@/api/api.ts';
import { projectRoutes } from '@/lib/routes.ts';
import { numberIn } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Loaded } from '@/ui/loaded.tsx';
import { Page, Panel } from '@/ui/page.tsx';
import type { Linked } from '../../pipelines/graph/layout.ts';
import { specIn } from '../../pipelines/manifest.ts';
import { toEnvRows } from '../../secrets/env.ts';
import { formatMoment, textOf } from '../words.ts';
import { type Draft, OPTIONS, type Parameter, type Target } from './draft.ts';
import { RunForm } from './form.tsx';

const EarlierRun = graphql(`
  query EarlierRun($id: ID!) {
    run(id: $id) {
      id name revision params logicalTime createdAt manifest project { name } pipeline { name } source { id }
      parameters { name type description default choices } steps { name needs isExitHandler }
      env { name value secret key }
    }
  }
`);

const Runnable = graphql(`
  query Runnable($project: String!, $name: String!, $number: Int) {
    project(name: $project) {
      pipeline(name: $name) {
        newest: revision { number }
        revision(number: $number) {
          number parameters { name type description default choices } steps { name needs isExitHandler }
        }
      }
    }
  }
`);

type Earlier = ResultOf<typeof EarlierRun>['run'];

/** A run as of a moment this far from its start was given that moment. */
const OWN_TIME_MS = 60_000;

function draftOf(params: URLSearchParams, again: Earlier | undefined): Draft {
  const hasOwnTime = again && Math.abs(Date.parse(again.logicalTime) - Date.parse(again.createdAt)) > OWN_TIME_MS;
  return {
    params: Object.fromEntries(Object.entries(again?.params ?? {}).map(([name, value]) => [name, textOf(value)])),
    env: toEnvRows(again?.env ?? []),
    time: hasOwnTime ? formatMoment(again.logicalTime) : '',
    readCache: true,
    choices: OPTIONS.flatMap((option) => params.getAll(option).map((step) => ({ step, option }))),
  };
}

interface LaunchProps {
  name: string;
  /** The run that is resumed, or run again. */
  earlier?: Earlier;
}

interface Definition {
  parameters: Parameter[];
  steps: Linked[];
  revision?: number;
  newest?: number;
}

function Launch({ name, earlier, parameters, steps, revision, newest }: LaunchProps & Definition): ReactElement {
  const { project, routes } = useProject();
  const params = useSearchParams();
  const [resumed, again] = params.get('resume') ? [earlier, undefined] : [undefined, earlier];
  const target: Target = {
    project,
    pipeline: name,
    revision: revision === newest ? undefined : revision,
    resume: resumed?.id,
    inherited: resumed?.params as Target['inherited'],
    unregistered:
      again && !again.pipeline ? { spec: specIn(again.manifest), sourceTreeId: again.source?.id } : undefined,
    parameters,
  };
  const back = earlier
    ? { label: earlier.id, href: routes.run(earlier.id) }
    : { label: name, href: routes.pipeline(name) };
  return (
    <Page
      title={`${resumed ? 'Resume' : 'Run'} ${name}`}
      lead={
        resumed && 'A new run as of the same time. It executes what failed, changed or is forced, and all that follows.'
      }
      crumbs={[{ label: 'Runs', href: routes.runs }, back]}
    >
      <RunForm target={target} steps={steps} newest={newest} initial={draftOf(params, again)} cancel={back.href} />
    </Page>
  );
}

function LaunchRegistered({ name, earlier }: LaunchProps): ReactElement {
  const params = useSearchParams();
  // A resume takes the newest revision, so that a fix counts.
  const number = numberIn(params, 'revision') ?? (params.get('resume') ? undefined : earlier?.revision);
  const query = useApi(Runnable, { project: useProject().project, name, number }, { on: ['PIPELINE'], smooth: true });
  return (
    <Loaded query={query}>
      {({
        project: {
          pipeline: { revision, newest },
        },
      }) => (
        <Launch
          name={name}
          earlier={earlier}
          parameters={revision.parameters}
          steps={revision.steps}
          revision={revision.number}
          newest={newest.number}
        />
      )}
    </Loaded>
  );
}

function LaunchAfter({ id }: { id: string }): ReactElement {
  const { project } = useProject();
  const params = useSearchParams();
  function view({ run }: ResultOf<typeof EarlierRun>): ReactNode {
    if (run.project.name !== project) redirect(projectRoutes(run.project.name).newRun(Object.fromEntries(params)));
    if (run.pipeline) return <LaunchRegistered name={run.name} earlier={run} />;
    return <Launch name={run.name} earlier={run} parameters={run.parameters} steps={run.steps} />;
  }
  return <Loaded query={useApi(EarlierRun, { id })}>{view}</Loaded>;
}

/** Starts a run, resumes one or repeats one, as the address says. */
export function NewRunPage(): ReactElement {
  const { routes, readOnly } = useProject();
  const params = useSearchParams();
  const [earlier, name] = [params.get('resume') || params.get('again'), params.get('pipeline')];
  if (readOnly) {
    return (
      <Page title="New run" crumbs={[{ label: 'Runs', href: routes.runs }]}>
        <Panel>
          <Empty icon={IconLock} title="Not allowed">
            {readOnly}
          </Empty>
        </Panel>
      </Page>
    );
  }
  if (earlier) return <LaunchAfter key={earlier} id={earlier} />;
  return name ? <LaunchRegistered key={name} name={name} /> : redirect(routes.pipelines);
}
