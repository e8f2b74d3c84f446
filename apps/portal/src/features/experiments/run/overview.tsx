import dynamic from 'next/dynamic';
import { Fragment, type ReactElement } from 'react';
import { formatNumber } from '@/ui/charts/scale.ts';
import { Empty } from '@/ui/empty.tsx';
import { Loading } from '@/ui/loaded.tsx';
import { Panel } from '@/ui/page.tsx';
import { Table } from '@/ui/table/table.tsx';
import { Nothing } from '@/ui/text.tsx';
import classes from '../experiments.module.css';
import { noteIn, ownTags, type Pair } from '../tags.ts';
import { LoggedModels } from './models.tsx';
import type { Run } from './query.ts';

const MarkdownView = dynamic(async () => (await import('../../artifacts/markdown.tsx')).MarkdownView, {
  loading: Loading,
});

function Pairs({ title, of }: { title: string; of: (Pair & { exact?: string })[] }): ReactElement {
  return (
    <Panel title={title}>
      {of.length === 0 ? (
        <Empty>None has been logged.</Empty>
      ) : (
        <dl className={classes.pairs} tabIndex={0}>
          {of.map(({ key, value, exact }) => (
            <Fragment key={key}>
              <dt>{key}</dt>
              <dd title={exact}>{value}</dd>
            </Fragment>
          ))}
        </dl>
      )}
    </Panel>
  );
}

export function TagsPanel({ run: { tags } }: { run: Run }): ReactElement | false {
  const own = ownTags(tags);
  return own.length > 0 && <Pairs title="Tags" of={own} />;
}

export function OverviewTab({ run }: { run: Run }): ReactElement {
  const note = noteIn(run.tags);
  const metrics = run.metrics.map(({ key, text }) => ({ key, value: formatNumber(Number(text), 6), exact: text }));
  return (
    <>
      {note && (
        <Panel title="Note">
          <MarkdownView text={note} />
        </Panel>
      )}
      {run.loggedModels.length > 0 && <LoggedModels run={run} />}
      <div className={classes.halves}>
        <Pairs title="Metrics" of={metrics} />
        <Pairs title="Parameters" of={run.params} />
      </div>
      {run.datasets.length > 0 && (
        <Panel title="Datasets">
          <Table
            label="Datasets"
            columns={[
              { header: 'Name', cell: ({ name }) => name },
              { header: 'Digest', cell: ({ digest }) => <code title={digest}>{digest}</code> },
              { header: 'Used to', width: 120, cell: ({ context }) => context ?? <Nothing /> },
            ]}
            rows={run.datasets}
            rowKey={({ name, digest, context }) => JSON.stringify([name, digest, context])}
          />
        </Panel>
      )}
    </>
  );
}
