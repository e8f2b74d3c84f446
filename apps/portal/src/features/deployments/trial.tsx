/** How a canary or a shadow fares, or fared. */
import { type FragmentOf, graphql } from '@slipway/client/graphql';
import type { CanarySpec } from '@slipway/specs/kinds/deployment-operation';
import type { ReactElement, ReactNode } from 'react';
import { count } from '@/lib/format.ts';
import { Stat, Stats } from '@/ui/stats.tsx';
import { type Column, Prose, Table } from '@/ui/table/table.tsx';
import { formatMilliseconds, formatShare } from './words.ts';

export const TrialFields = graphql(`
  fragment TrialFields on Trial {
    isShadow step startedAt endedAt requests errors p95Ms
    agreement { compared agreed skipped disagreements { requestId difference } }
  }
`);
export type Trial = FragmentOf<typeof TrialFields>;

const SHOWN = 5;
const columns: Column<{ requestId: string; difference: string }>[] = [
  { header: 'Latest disagreements', cell: ({ difference }) => <Prose>{difference}</Prose> },
  { header: 'Request', width: 320, secondary: true, cell: ({ requestId }) => <code>{requestId}</code> },
];

interface ReportProps {
  trial: Trial;
  limits?: CanarySpec;
  /** Further figures, which come first. */
  children?: ReactNode;
}

export function TrialReport({ trial, limits, children }: ReportProps): ReactElement {
  const { requests, errors, p95Ms, agreement } = trial;
  const { maxErrorRate, maxLatencyMs, minRequests = 0 } = limits ?? {};
  const isJudged = maxErrorRate !== undefined || maxLatencyMs !== undefined;
  let needed = isJudged && requests < minRequests ? `of ${minRequests} needed` : undefined;
  if (agreement?.skipped) needed = `and ${agreement.skipped.toLocaleString('en')} left out`;
  // A caller may give several requests one id.
  const latest = agreement?.disagreements.slice(0, SHOWN).map((one, index) => ({ ...one, index })) ?? [];
  return (
    <>
      <Stats>
        {children}
        {agreement && (
          <Stat
            label="Same answers"
            note={`of ${count(agreement.compared, 'answer')}`}
            share={agreement.agreed / Math.max(agreement.compared, 1)}
            tone={agreement.agreed < agreement.compared ? 'warning' : 'success'}
          >
            {formatShare(agreement.agreed, agreement.compared)}
          </Stat>
        )}
        <Stat label={agreement ? 'Copied requests' : 'Requests in this step'} note={needed}>
          {requests.toLocaleString('en')}
        </Stat>
        <Stat label="Failed" note={maxErrorRate === undefined ? undefined : `at most ${formatShare(maxErrorRate, 1)}`}>
          {formatShare(errors, requests)}
        </Stat>
        <Stat
          label="Latency, 95th percentile"
          note={maxLatencyMs ? `at most ${formatMilliseconds(maxLatencyMs)}` : undefined}
        >
          {formatMilliseconds(p95Ms)}
        </Stat>
      </Stats>
      {latest.length > 0 && (
        <Table<(typeof latest)[number]>
          label="Disagreements"
          columns={columns}
          rows={latest}
          rowKey={({ index }) => String(index)}
        />
      )}
    </>
  );
}
