import type { UseQueryResult } from '@tanstack/react-query';
import { Fragment, memo, type ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { codeOf } from '@/api/errors.ts';
import { toYaml } from '@/lib/manifest.ts';
import { CodeBlock, ManifestPanel } from '@/ui/code.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Failure, Loading } from '@/ui/loaded.tsx';
import { LogViewer } from '@/ui/log/log-viewer.tsx';
import { Panel } from '@/ui/page.tsx';
import { UrlTabs } from '@/ui/tabs.tsx';
import { stepSpecIn } from '../../pipelines/manifest.ts';
import { SamplesTab } from '../../usage/samples.tsx';
import { type Run, RunManifest } from '../query.ts';
import { AttemptsTab } from './attempts.tsx';
import { ItemsTab } from './items.tsx';
import { OutputsTab } from './outputs.tsx';
import type { Step } from './query.ts';
import { StepSummary } from './summary.tsx';

/** Remembered, since writing out a long manifest at each change of the run would stall the page. */
const Manifest = memo(ManifestPanel);

export function StepDetail({ run, query }: { run: Run; query: UseQueryResult<{ step: Step }> }): ReactElement {
  const manifest = useApi(RunManifest, { id: run.id }).data?.run.manifest;
  const { data, error, refetch } = query;
  if (codeOf(error) === 'NOT_FOUND' || (data && data.step.run.id !== run.id)) {
    return (
      <Panel>
        <Empty>This run has no such step. Choose one above.</Empty>
      </Panel>
    );
  }
  if (!data) return <Panel>{error ? <Failure error={error} retry={refetch} /> : <Loading />}</Panel>;

  const { step } = data;
  const { workload, reusedFrom, outputs, itemCount } = step;
  const spec = manifest ? stepSpecIn(manifest, step.name) : undefined;
  const logged = workload ?? reusedFrom?.workload;
  const attempts = workload?.attempts ?? [];
  const tabs = [
    logged && { id: 'log', label: workload ? 'Log' : 'Earlier log', content: <LogViewer workload={logged} /> },
    // A pinned fan-out has the gathered outputs, and no items of its own.
    itemCount !== null &&
      step.origin !== 'PINNED' && { id: 'items', label: 'Items', count: itemCount, content: <ItemsTab id={step.id} /> },
    (outputs.length > 0 || step.outputsExpiredAt !== null) && {
      id: 'outputs',
      label: 'Outputs',
      count: outputs.length,
      content: <OutputsTab step={step} />,
    },
    attempts.length > 0 && {
      id: 'attempts',
      label: 'Attempts',
      count: attempts.length,
      content: <AttemptsTab attempts={attempts} />,
    },
    workload && { id: 'resources', label: 'Resources', content: <SamplesTab workload={workload} /> },
    { id: 'spec', label: 'Spec', content: spec && <CodeBlock label="step">{toYaml(spec)}</CodeBlock> },
    { id: 'manifest', label: 'Manifest', content: spec && <Manifest manifest={manifest} /> },
  ];
  return (
    <Fragment key={step.id}>
      <StepSummary run={run} step={step} spec={spec} />
      <UrlTabs tabs={tabs.flatMap((tab) => tab || [])} />
    </Fragment>
  );
}
