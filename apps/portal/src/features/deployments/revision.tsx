import { graphql } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Failure, Loading } from '@/ui/loaded.tsx';
import { Panel } from '@/ui/page.tsx';
import { type Column, Prose, Table } from '@/ui/table/table.tsx';
import { Nothing } from '@/ui/text.tsx';
import { RollBackAction } from './actions.tsx';
import type { Deployment } from './query.ts';
import { RevisionLog } from './replicas.tsx';
import { TrialFields, TrialReport } from './trial.tsx';

const Revision = graphql(
  `query OneRevision($project: String!, $name: String!, $number: Int!, $other: Int!) {
    project(name: $project) {
      deployment(name: $name) {
        difference(from: $other, to: $number) { field before after }
        numberedRevision(number: $number) { server { name } workload { id state logUrl } trial { ...TrialFields } }
      }
    }
  }`,
  [TrialFields],
);

function Value({ of }: { of: unknown }): ReactElement {
  return of === null ? <Nothing>Not set</Nothing> : <Prose>{typeof of === 'string' ? of : JSON.stringify(of)}</Prose>;
}

/** One revision against the wanted one, which shows what a rollback would change. The wanted one is set against its forerunner. */
export function RevisionDetail({ deployment, number }: { deployment: Deployment; number: number }): ReactElement {
  const { name, revision: wanted, rollbackTarget } = deployment;
  const isWanted = number === wanted.number;
  const other = isWanted ? (rollbackTarget?.number ?? Math.max(number - 1, 1)) : wanted.number;
  const variables = { project: useProject().project, name, number, other };
  const { data, error, refetch } = useApi(Revision, variables, { on: ['DEPLOYMENT'] });
  if (!data) return <Panel>{error ? <Failure error={error} retry={refetch} /> : <Loading />}</Panel>;
  const { difference, numberedRevision: revision } = data.project.deployment;
  const columns: Column<(typeof difference)[number]>[] = [
    { header: 'Field', cell: ({ field }) => <code title={field}>{field}</code> },
    { header: `Revision ${other}`, cell: ({ before }) => <Value of={before} /> },
    { header: `Revision ${number}`, cell: ({ after }) => <Value of={after} /> },
  ];
  const restore = !isWanted && (
    <RollBackAction look="small" name={name} to={number}>{`Roll back to revision ${number}`}</RollBackAction>
  );
  return (
    <>
      {other !== number && (
        <Panel title="Difference" actions={restore}>
          {difference.length > 0 ? (
            <Table label="Difference" columns={columns} rows={difference} rowKey={({ field }) => field} />
          ) : (
            <Empty>{`Revision ${other} has the same spec and the same files.`}</Empty>
          )}
        </Panel>
      )}
      {revision.trial?.endedAt && (
        <Panel title={revision.trial.isShadow ? 'As a shadow' : `As a canary, in step ${revision.trial.step}`}>
          <TrialReport trial={revision.trial} />
        </Panel>
      )}
      <RevisionLog of={revision} />
    </>
  );
}
