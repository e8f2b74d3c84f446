import { IconChartLine } from '@tabler/icons-react';
import { useSearchParams } from 'next/navigation';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { count } from '@/lib/format.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Loaded } from '@/ui/loaded.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Page, Panel } from '@/ui/page.tsx';
import { UrlTabs } from '@/ui/tabs.tsx';
import { Curves } from '../curves/curves.tsx';
import { MAX_SELECTED } from '../table/selection.tsx';
import { parseList } from '../url-values.ts';
import { ParallelTab, ScatterTab } from './plots.tsx';
import { arrange, type ComparedRun, ComparedRuns } from './query.ts';
import { SideBySide } from './side-by-side.tsx';

function Comparison({ runs, missing }: { runs: ComparedRun[]; missing: number }): ReactElement {
  const { routes } = useProject();
  const [experiment, ...others] = new Set(runs.map((run) => run.experiment.name));
  const crumbs = [{ label: 'Experiments', href: routes.experiments }];
  if (experiment === undefined)
    return (
      <Page title="Compare runs" crumbs={crumbs}>
        <Panel>
          <Empty
            icon={IconChartLine}
            title="No runs to compare"
            action={<Action href={routes.experiments}>Choose an experiment</Action>}
          >
            {missing > 0 && 'These were deleted, or belong to another project. '}Select runs in an experiment's table.
          </Empty>
        </Panel>
      </Page>
    );
  const table = { label: experiment, href: routes.experiment(experiment) };
  return (
    <Page
      title={`Compare ${count(runs.length, 'run')}`}
      crumbs={others.length === 0 ? [...crumbs, table] : crumbs}
      actions={<Action href={`${table.href}&runs=${runs.map(({ id }) => id).join()}`}>Change the selection</Action>}
    >
      {missing > 0 && (
        <Notice tone="warning" title={`Left out: ${count(missing, 'run')}`}>
          A comparison takes up to {MAX_SELECTED} runs of this project that have not been deleted.
        </Notice>
      )}
      <UrlTabs
        tabs={[
          { id: 'table', label: 'Side by side', content: <SideBySide runs={runs} /> },
          { id: 'curves', label: 'Curves', content: <Curves runs={runs} /> },
          { id: 'parallel', label: 'Parallel coordinates', content: <ParallelTab runs={runs} /> },
          { id: 'scatter', label: 'Scatter plot', content: <ScatterTab runs={runs} /> },
        ]}
      />
    </Page>
  );
}

export function ComparisonPage(): ReactElement {
  const { project } = useProject();
  const asked = parseList(useSearchParams().get('runs')) ?? [];
  const ids = asked.slice(0, MAX_SELECTED);
  const query = useApi(ComparedRuns, { project, ids, first: MAX_SELECTED }, { on: ['EXPERIMENT'] });
  return (
    <Loaded query={query}>
      {({ project: { experimentRuns: found } }) => (
        <Comparison runs={arrange(ids, found.nodes)} missing={asked.length - found.nodes.length} />
      )}
    </Loaded>
  );
}
