import { redirect } from 'next/navigation';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { projectRoutes } from '@/lib/routes.ts';
import { useParam, useUrlState } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Copyable } from '@/ui/code.tsx';
import { Loaded } from '@/ui/loaded.tsx';
import { Facts, Page, Panel } from '@/ui/page.tsx';
import { Why } from '@/ui/status/why.tsx';
import { Elapsed, TextLink, Time } from '@/ui/text.tsx';
import { LineageAction } from '../lineage/links.tsx';
import { secretReference } from '../secrets/env.ts';
import { firingFacts } from '../triggers/fired-by.tsx';
import { RunActions } from './actions.tsx';
import classes from './detail.module.css';
import { type Run, RunQuery, type RunStep } from './query.ts';
import { StepDetail } from './step/detail.tsx';
import { hasEnded, StepQuery, useChooseStep } from './step/query.ts';
import { StepsPanel } from './steps.tsx';
import { formatMoment, labelOf, textOf } from './words.ts';

const LONGEST_VALUE = 300;

/** Until one is chosen, the page follows the step that most needs a look. */
function stepOfNote({ steps }: Run): RunStep | undefined {
  return (
    steps.find(({ reason }) => reason === 'APPROVAL' || reason === 'ALIAS_APPROVAL') ??
    steps.find(({ state }) => state === 'FAILED') ??
    steps.find((step) => step.state !== 'PENDING' && !hasEnded(step)) ??
    steps.findLast(({ state, isExitHandler }) => state === 'SUCCEEDED' && !isExitHandler) ??
    steps[0]
  );
}

function valueOfFact(label: string, text: string): ReactElement {
  return (
    <Copyable label={label} shown={text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text}>
      {text}
    </Copyable>
  );
}

function RunFacts({ run }: { run: Run }): ReactElement {
  const { routes } = useProject();
  const { id, name, pipeline, revision, parent, caller } = run;
  const params = Object.entries(run.params as object).map(([param, value]) => [
    param,
    valueOfFact(param, textOf(value)),
  ]);
  const env = run.env.map(({ name: variable, value, secret, key }) => [
    variable,
    secret ? `From the secret ${secretReference(secret, key)}` : valueOfFact(variable, value ?? ''),
  ]);
  const unlinked = revision ? `Revision ${revision}, since deleted` : 'Run from a file, not registered';
  return (
    <div className={classes.facts}>
      <Panel title="Run" actions={<LineageAction look="small" of={id} />} padded>
        <Facts
          of={{
            ID: <Copyable label="ID">{id}</Copyable>,
            Pipeline: pipeline ? (
              <TextLink href={routes.pipeline(name, revision)}>{`${name}, revision ${revision}`}</TextLink>
            ) : (
              unlinked
            ),
            Resumes: parent && <TextLink href={routes.run(parent.id)}>{parent.id}</TextLink>,
            'Called by': caller && (
              <TextLink href={routes.run(caller.run.id, caller.id)}>{`${caller.run.name}/${labelOf(caller)}`}</TextLink>
            ),
            ...firingFacts(run.firing, routes),
            'Logical time': formatMoment(run.logicalTime),
          }}
        />
      </Panel>
      {params.length > 0 && (
        <Panel title="Parameters" padded>
          <Facts of={Object.fromEntries(params)} />
        </Panel>
      )}
      {env.length > 0 && (
        <Panel title="Environment" padded>
          <Facts of={Object.fromEntries(env)} />
        </Panel>
      )}
    </div>
  );
}

function RunView({ run }: { run: Run }): ReactElement {
  const { project, routes, readOnly } = useProject();
  const [params, update] = useUrlState();
  const choose = useChooseStep();
  const asked = params.get('step');
  const step = asked ? run.steps.find(({ name, id }) => name === asked || id === asked) : stepOfNote(run);
  // What names no step may be the id of an item.
  const id = step?.id ?? asked ?? '';
  const query = useApi(
    StepQuery,
    { id },
    { on: ['RUN', 'EXPERIMENT'], isFinal: (data) => hasEnded(data.step), enabled: id !== '', smooth: true },
  );
  const selected = step?.name ?? query.data?.step.name;
  if (run.project.name !== project) redirect(projectRoutes(run.project.name).run(run.id, asked ?? undefined));

  const crumbs = run.pipeline
    ? [
        { label: 'Runs', href: routes.runs },
        { label: run.name, href: routes.pipeline(run.name) },
      ]
    : [{ label: 'Runs', href: routes.runs }];
  const lead = (
    <>
      Started <Time at={run.createdAt} /> by {run.createdBy.username} · {run.finishedAt ? 'took' : 'running for'}{' '}
      <Elapsed from={run.createdAt} to={run.finishedAt} />
    </>
  );
  const stay = (): void => void (asked || update({ step: selected }, 'replace'));
  return (
    <Page
      title={`Run of ${run.name}`}
      state={run.state}
      lead={lead}
      crumbs={crumbs}
      actions={!readOnly && <RunActions run={run} />}
    >
      <Why subject="run" of={run} />
      <StepsPanel run={run} selected={selected} onSelect={choose} />
      <div className={classes.below}>
        <div className={classes.step} onPointerDownCapture={stay} onFocusCapture={stay}>
          <StepDetail run={run} query={query} />
        </div>
        <RunFacts run={run} />
      </div>
    </Page>
  );
}

export function RunPage(): ReactElement {
  const query = useApi(
    RunQuery,
    { id: useParam('id') },
    { on: ['RUN'], isFinal: ({ run }) => run.finishedAt !== null },
  );
  return <Loaded query={query}>{({ run }) => <RunView key={run.id} run={run} />}</Loaded>;
}
