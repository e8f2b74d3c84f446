import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconCalendarTime, IconPlus } from '@tabler/icons-react';
import Link from 'next/link';
import type { ReactElement } from 'react';
import { Paging, useApi } from '@/api/api.ts';
import { manifestOf, toYaml } from '@/lib/manifest.ts';
import type { ProjectRoutes } from '@/lib/routes.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Page } from '@/ui/page.tsx';
import { lookOf, stateOptions } from '@/ui/status/states.ts';
import { StatusCell } from '@/ui/status/why.tsx';
import { ChoiceFilter, chosen } from '@/ui/table/filters.tsx';
import { ListTable } from '@/ui/table/list-table.tsx';
import { type Column, createdColumn, Prose, RowName } from '@/ui/table/table.tsx';
import { type CommonField, newestFirst, useList } from '@/ui/table/use-list.ts';
import { Nothing, Time } from '@/ui/text.tsx';
import { ProgressBar } from './progress.tsx';
import { Counts } from './query.ts';
import { Target } from './target.tsx';
import classes from './triggers.module.css';
import { endedOf, formatSlot, hasLastSlot, type Kind, kinds, shownState } from './words.ts';

const Triggers = graphql(
  `
  query Triggers(
    $project: String!, $pipeline: String, $states: [TriggerState!], $kinds: [TriggerKind!], $search: String
    $sort: Sort, $first: Int, $after: String, $last: Int, $before: String
  ) {
    project(name: $project) {
      triggers(
        pipeline: $pipeline, states: $states, kinds: $kinds, search: $search, sort: $sort
        first: $first, after: $after, last: $last, before: $before
      ) {
        totalCount pageInfo { ...Paging }
        nodes {
          name kind state message createdAt timing timeZone pipeline revision commandLine nextTimes(count: 1)
          progress { ...Counts } recentFirings { id state logicalTime parameterSet run { id } job { id } }
        }
      }
    }
  }
`,
  [Paging, Counts],
);

type Row = ResultOf<typeof Triggers>['project']['triggers']['nodes'][number];

const states = ['RUNNING', 'PAUSED', 'INVALID', 'SUCCEEDED', 'FAILED', 'PENDING_KILL', 'KILLED'] as const;
const kindOptions = Object.entries(kinds).map(([value, label]) => ({ value, label }));
const STRIP_LENGTH = 7;

/** Oldest first. Its links are no tab stops, since the trigger's page lists the same. */
function Strip({ trigger: { recentFirings, timeZone } }: { trigger: Row }): ReactElement {
  const { routes } = useProject();
  if (recentFirings.length === 0) return <Nothing>Not fired yet</Nothing>;
  const shown = recentFirings.slice(0, STRIP_LENGTH).reverse();
  return (
    <div className={classes.strip}>
      {shown.map(({ id, state, logicalTime, parameterSet, run, job }) => {
        const { icon: Icon, tone, label } = lookOf(state);
        const title = [label, formatSlot(logicalTime, timeZone), parameterSet].filter(Boolean).join(' · ');
        const href = run ? routes.run(run.id) : job && routes.job(job.id);
        const icon = <Icon key={id} size={16} role="img" aria-label={title} />;
        return href ? (
          <Link key={id} href={href} prefetch={false} tabIndex={-1} title={title} data-tone={tone}>
            {icon}
          </Link>
        ) : (
          <span key={id} title={title} data-tone={tone}>
            {icon}
          </span>
        );
      })}
    </div>
  );
}

function Outlook({ trigger }: { trigger: Row }): ReactElement {
  const {
    nextTimes: [next],
    progress,
  } = trigger;
  if (!hasLastSlot(trigger)) return next ? <Time coming at={next} /> : <Nothing />;
  return (
    <>
      {endedOf(progress)}
      <ProgressBar of={progress} />
    </>
  );
}

function columnsOf(routes: ProjectRoutes): Column<Row, CommonField>[] {
  return [
    {
      header: 'Name',
      sort: 'NAME',
      cell: (trigger) => (
        <RowName href={routes.trigger(trigger.name)} detail={<Target of={trigger} />}>
          {trigger.name}
        </RowName>
      ),
    },
    { header: 'Fires', secondary: true, cell: ({ kind, timing }) => <Prose>{`${kinds[kind]} · ${timing}`}</Prose> },
    {
      header: 'State',
      width: 150,
      cell: (row) => (
        <StatusCell subject="trigger" of={{ state: shownState(row), message: row.message, reason: null }} />
      ),
    },
    { header: 'Next or progress', width: 150, secondary: true, cell: (trigger) => <Outlook trigger={trigger} /> },
    { header: 'Recent', width: 184, secondary: true, cell: (trigger) => <Strip trigger={trigger} /> },
    { ...createdColumn, width: 120 },
  ];
}

function NewTrigger({ pipeline }: { pipeline?: string }): ReactElement {
  const { routes, readOnly } = useProject();
  return (
    <Action look="primary" icon={IconPlus} blocked={readOnly} href={routes.newTrigger({ pipeline })}>
      New trigger
    </Action>
  );
}

function FirstTrigger({ pipeline }: { pipeline?: string }): ReactElement {
  const { project, readOnly } = useProject();
  const spec = { cron: '0 2 * * *', ...(pipeline ? { pipeline } : { job: { run: 'echo "As of $SLIPWAY_TIME"' } }) };
  const manifest = toYaml(
    manifestOf('Trigger', { name: `nightly-${pipeline ?? 'hello'}`.slice(0, 63), project }, spec),
  );
  return (
    <Empty
      icon={IconCalendarTime}
      title="No triggers yet"
      action={<NewTrigger pipeline={pipeline} />}
      command={readOnly ? undefined : `${cliLine('apply', '-f', '-')} <<'EOF'\n${manifest}\nEOF`}
    >
      Start {pipeline ? 'it' : 'a pipeline or a job'} on a schedule, for each slot of a window in the past, or on an
      event.
    </Empty>
  );
}

/** Of one pipeline, or of all. */
export function TriggersTable({ pipeline }: { pipeline?: string }): ReactElement {
  const { project, routes } = useProject();
  const list = useList({ ...newestFirst, filters: ['state', 'kind'], prefix: pipeline && 'triggers.' });
  const [state, kind] = [chosen(list, 'state', states), chosen(list, 'kind', Object.keys(kinds) as Kind[])];
  const query = useApi(
    Triggers,
    { project, pipeline, states: state && [state], kinds: kind && [kind], ...list.variables },
    { on: ['TRIGGER'], smooth: true },
  );
  return (
    <ListTable
      noun="trigger"
      list={list}
      query={query}
      select={(data) => data.project.triggers}
      columns={columnsOf(routes)}
      rowKey={({ name }) => name}
      filters={
        <>
          <ChoiceFilter list={list} name="state" label="State" any="Any state" options={stateOptions(states)} />
          <ChoiceFilter list={list} name="kind" label="Kind" any="Any kind" options={kindOptions} />
        </>
      }
      empty={<FirstTrigger pipeline={pipeline} />}
    />
  );
}

export function TriggersPage(): ReactElement {
  return (
    <Page
      title="Triggers"
      lead="Schedules, backfills and events that start pipelines and jobs."
      actions={<NewTrigger />}
    >
      <TriggersTable />
    </Page>
  );
}
