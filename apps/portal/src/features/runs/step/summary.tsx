import { Group, Stack } from '@mantine/core';
import type { StepSpec } from '@slipway/specs/pipelines';
import type { ReactElement } from 'react';
import { formatResources } from '@/lib/format.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Facts, Panel } from '@/ui/page.tsx';
import { Status } from '@/ui/status/status.tsx';
import { Why } from '@/ui/status/why.tsx';
import { Elapsed, TextLink } from '@/ui/text.tsx';
import { taskFacts } from '../../lineage/links.tsx';
import { stepKinds } from '../../pipelines/kinds.ts';
import { OriginTag, reuseOf } from '../origin.tsx';
import type { Run } from '../query.ts';
import { PHASES } from '../timeline/spans.ts';
import { PhaseTime } from '../timeline/times.tsx';
import { labelOf } from '../words.ts';
import { Decision } from './decision.tsx';
import { StepMenu } from './menu.tsx';
import { type Step, useChooseStep } from './query.ts';

interface SummaryProps {
  run: Run;
  step: Step;
  /** Comes a moment after the rest. */
  spec: StepSpec | undefined;
}

function StepFacts({ run, step, spec }: SummaryProps): ReactElement {
  const { routes } = useProject();
  const { workload, calledRun, itemCount, itemsDone, cacheMiss, startedAt, finishedAt } = step;
  const needs = run.steps.find(({ name }) => name === step.name)?.needs ?? [];
  const [deployment, model] = [spec?.deploy?.name, (spec?.setAlias ?? spec?.registerModel)?.model].map((name) =>
    name?.includes('${{') ? undefined : name,
  );
  return (
    <Facts
      of={{
        About: spec?.description ?? (step.kind !== 'COMMAND' && stepKinds[step.kind].label),
        Item: step.item && <code className="truncate">{step.item.slice(0, 500)}</code>,
        Command: spec?.run && <code className="truncate">{[spec.run].flat().join(' ')}</code>,
        Result: step.state === 'SUCCEEDED' && step.message,
        Needs: step.state === 'PENDING' && needs.join(', '),
        Items: itemCount !== null && `${itemsDone.toLocaleString('en')} of ${itemCount.toLocaleString('en')} ended`,
        'Its run': calledRun && (
          <Group gap={10}>
            <TextLink href={routes.run(calledRun.id)}>{calledRun.name}</TextLink>
            <Status state={calledRun.state} />
          </Group>
        ),
        Deployment: startedAt && deployment && <TextLink href={routes.deployment(deployment)}>{deployment}</TextLink>,
        ...taskFacts(step, routes),
        Model: step.reason === 'ALIAS_APPROVAL' && model && <TextLink href={routes.model(model)}>{model}</TextLink>,
        'Cache miss': cacheMiss.join(', '),
        ...(workload &&
          Object.fromEntries(PHASES.map((phase) => [phase, <PhaseTime key={phase} of={step} phase={phase} />]))),
        Time: !workload && startedAt && <Elapsed from={startedAt} to={finishedAt} />,
        Instance: workload && (
          <>
            {workload.instanceType} <span className="muted">{formatResources(workload.resources)}</span>
          </>
        ),
      }}
    />
  );
}

export function StepSummary(props: SummaryProps): ReactElement {
  const { run, step, spec } = props;
  const { routes } = useProject();
  const choose = useChooseStep();
  const { reusedFrom } = step;
  const reuse = reuseOf(step);
  const actions =
    step.index === null ? (
      <StepMenu
        step={step.name}
        base={{ resume: run.id }}
        blocked={!run.finishedAt && 'A run can be resumed once it has ended'}
      />
    ) : (
      <Action look="small" onClick={() => choose(step.name, 'push')}>
        All items
      </Action>
    );
  return (
    <Panel title={labelOf(step)} actions={actions} padded>
      <Stack gap={14}>
        <Group gap={8}>
          <Status state={step.state} />
          <OriginTag of={step} />
        </Group>
        <Why subject="step" of={{ ...step, queuePosition: step.workload?.queuePosition }} />
        {step.reason === 'APPROVAL' && run.state === 'RUNNING' && spec && (
          <Decision id={step.id} by={spec.approval?.by} />
        )}
        {reuse && (
          <Notice tone="accent" title="It did not execute in this run">
            <p style={{ margin: 0 }}>
              {reuse.source} Its side effects did not happen again.{' '}
              {reusedFrom && (
                <TextLink href={routes.run(reusedFrom.run.id, reusedFrom.id)}>See where it executed</TextLink>
              )}
            </p>
          </Notice>
        )}
        <StepFacts {...props} />
      </Stack>
    </Panel>
  );
}
