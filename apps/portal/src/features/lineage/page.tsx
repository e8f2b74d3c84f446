import { IconSitemap } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { cliLine, flag } from '@/lib/shell.ts';
import { useUrlState } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { CommandPanel } from '@/ui/code.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Loaded } from '@/ui/loaded.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Page, Panel } from '@/ui/page.tsx';
import { type Column, RowName, Table } from '@/ui/table/table.tsx';
import { Nothing } from '@/ui/text.tsx';
import { LineageGraph } from './graph.tsx';
import { inOrder } from './order.ts';
import { type Lineage, type LineageNode, LineageQuery, nodeKinds, pageOf } from './query.ts';

const MOST_EDGES = 1000;

/** The graph in words, with the names of inputs, and the way to each node's own lineage. */
function NodeTable({ lineage: { nodes, edges } }: { lineage: Lineage }): ReactElement {
  const { routes } = useProject();
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const into = Map.groupBy(edges, ({ target }) => target);
  const sourcesOf = ({ id }: LineageNode): string[] =>
    (into.get(id) ?? []).map(({ source, input }) => `${byId.get(source)?.label}${input ? ` as ${input}` : ''}`);
  const columns: Column<LineageNode>[] = [
    { header: 'Name', cell: (node) => <RowName href={pageOf(node, routes)}>{node.label}</RowName> },
    { header: 'Kind', width: 150, cell: ({ kind }) => nodeKinds[kind].label },
    { header: 'Came from', secondary: true, cell: (node) => sourcesOf(node).join(', ') || <Nothing /> },
    {
      header: '',
      width: 60,
      cell: ({ id, label }) => (
        <Action look="icon" icon={IconSitemap} href={routes.lineage(id)}>{`Lineage of ${label}`}</Action>
      ),
    },
  ];
  return (
    <Panel>
      <Table
        label="Lineage"
        columns={columns}
        rows={inOrder(nodes, edges).flatMap(({ name }) => byId.get(name) ?? [])}
        rowKey={({ id }) => id}
        isCurrent={({ isFocus }) => isFocus}
      />
    </Panel>
  );
}

function LineageView({ id, limit, lineage }: { id: string; limit?: number; lineage: Lineage }): ReactElement {
  const { project, routes } = useProject();
  const [, update] = useUrlState();
  const subject = lineage.nodes.find((node) => node.id === id);
  const back = subject && subject.kind !== 'CODE' && { label: subject.label, href: pageOf(subject, routes) };
  return (
    <Page
      title={`Lineage of ${subject?.label ?? id}`}
      lead="All that led to it, and all that came of it."
      crumbs={back ? [back] : undefined}
      actions={lineage.isCut && !limit && <Action onClick={() => update({ more: 'yes' })}>Show more</Action>}
    >
      {lineage.isCut && (
        <Notice tone="info">Only what is nearest is shown. The lineage of one of these leads further.</Notice>
      )}
      {lineage.edges.length > 0 ? (
        <>
          <LineageGraph key={id} lineage={lineage} />
          <NodeTable lineage={lineage} />
        </>
      ) : (
        <Panel>
          <Empty icon={IconSitemap} title="Nothing is linked to it yet">
            Links are recorded when a job or a step takes a dataset, a model or an output as an input, when a model is
            registered from it, and when that is deployed.
          </Empty>
        </Panel>
      )}
      <CommandPanel>{cliLine('-p', project, 'lineage', id, ...flag('limit', limit))}</CommandPanel>
    </Page>
  );
}

export function LineagePage(): ReactElement {
  const { project, routes } = useProject();
  const [params] = useUrlState();
  const id = params.get('of') ?? '';
  const limit = params.has('more') ? MOST_EDGES : undefined;
  const query = useApi(
    LineageQuery,
    { project, id, limit },
    { on: ['DATASET', 'JOB', 'RUN', 'MODEL', 'DEPLOYMENT'], enabled: id !== '' },
  );
  if (id)
    return <Loaded query={query}>{({ lineage }) => <LineageView id={id} limit={limit} lineage={lineage} />}</Loaded>;
  return (
    <Page title="Lineage">
      <Panel>
        <Empty
          icon={IconSitemap}
          title="Choose where to start"
          action={<Action href={routes.models}>Go to models</Action>}
          command={cliLine('-p', project, 'lineage', 'models:/digits@champion')}
        >
          Open a dataset, a job, a run, a model or a deployment, and choose Lineage there.
        </Empty>
      </Panel>
    </Page>
  );
}
