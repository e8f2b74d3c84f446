/** How a deployment is operated. A change here takes effect at once, and makes no revision. */
import { useForm } from '@mantine/form';
import { toConfigureInput } from '@slipway/client/deployments';
import type { DeploymentSpec } from '@slipway/specs/kinds/deployment';
import { endpointFlags, rolloutFlags, type SpecFlag, scalingFlags } from '@slipway/specs/kinds/deployment-flags';
import { patchBetween } from '@slipway/specs/merge-patch';
import { IconPencil } from '@tabler/icons-react';
import type { ReactElement, ReactNode } from 'react';
import { api } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { DialogAction } from '@/ui/action.tsx';
import { DialogForm } from '@/ui/form/form.tsx';
import { useSubmit } from '@/ui/form/use-submit.ts';
import { Facts, Panel } from '@/ui/page.tsx';
import { ClientsPanel } from './clients.tsx';
import { configureCommand } from './form/command.ts';
import {
  accesses,
  EndpointFields,
  RolloutFields,
  ScalingFields,
  type SettingsForm,
  strategyWords,
} from './form/fields.tsx';
import { numberProblems, settingAt, settingsOf, specOf } from './form/settings.ts';
import { Configure } from './mutations.ts';
import { type Deployment, savedSpecOf } from './query.ts';
import { formatShare } from './words.ts';

interface Section {
  title: string;
  flags: SpecFlag[];
  facts: (spec: DeploymentSpec) => Record<string, ReactNode>;
  fields: (form: SettingsForm, spec: DeploymentSpec) => ReactNode;
}

const scaling: Section = {
  title: 'Scaling',
  flags: scalingFlags,
  fields: (form) => <ScalingFields form={form} />,
  facts({ replicas: { min, max = Math.max(min, 1), concurrency, scaleDownAfter } }) {
    return {
      Replicas: min === max ? `Always ${min}` : `${min} to ${max}`,
      Grows: max > Math.max(min, 1) && `Above ${concurrency} requests under way for each replica`,
      Shrinks: max > min && `After ${scaleDownAfter} without need`,
    };
  },
};

const endpoint: Section = {
  title: 'Endpoint',
  flags: endpointFlags,
  fields: (form) => <EndpointFields form={form} />,
  facts: ({ endpoint: { access, rateLimit, cache, timeout, maxBody, maxQueue } }) => ({
    Access: `${accesses[access].label}. ${accesses[access].meaning}`,
    'Rate limit': rateLimit
      ? `${rateLimit.perSecond} a second for each caller${rateLimit.burst ? `, ${rateLimit.burst} at once` : ''}`
      : 'None',
    Cache: cache ? `For ${cache.ttl}, up to ${cache.maxSize}` : 'None',
    Limits: `${timeout} and ${maxBody} for a request, and ${maxQueue} under way`,
  }),
};

const rollouts: Section = {
  title: 'Rollouts',
  flags: rolloutFlags,
  fields: (form, { shared }) => <RolloutFields form={form} isShared={Boolean(shared)} />,
  facts: ({ strategy, canary, shadow }) => ({
    Strategy: `${strategyWords[strategy].label}. ${strategyWords[strategy].meaning}`,
    Steps:
      canary && `${canary.steps.join('%, ')}%, ${canary.interval ? `each for ${canary.interval}` : 'promoted by hand'}`,
    'Rolls back': [
      canary?.maxErrorRate !== undefined && `Above ${formatShare(canary.maxErrorRate, 1)} failures.`,
      canary?.maxLatencyMs && `Above ${canary.maxLatencyMs} ms at the 95th percentile.`,
    ]
      .filter(Boolean)
      .join(' '),
    'Sticky by': canary?.stickyHeader,
    Copies: shadow && `${shadow.percent}% of the requests, compared within ${shadow.tolerance}`,
  }),
};

type SectionProps = { deployment: Deployment; section: Section };

function SettingsDialog({ deployment, section, onClose }: SectionProps & { onClose: () => void }): ReactElement {
  const { project } = useProject();
  const { name } = deployment;
  const { title, flags, fields } = section;
  const spec = savedSpecOf(deployment);
  const form = useForm({
    initialValues: { settings: settingsOf(spec) },
    validate: ({ settings }) => numberProblems(flags, settings),
  });
  const [before, after] = [specOf(flags, form.getInitialValues().settings), specOf(flags, form.values.settings)];
  async function send(): Promise<void> {
    await api.request(Configure, { input: toConfigureInput(project, name, patchBetween(before, after)) });
    onClose();
  }
  return (
    <DialogForm
      title={`${title} of ${name}`}
      verb="Save"
      onClose={onClose}
      submission={useSubmit(form, send, (path) => settingAt(path, flags))}
      command={configureCommand(project, name, before, after)}
    >
      {fields(form, spec)}
    </DialogForm>
  );
}

function SectionPanel({ deployment, section }: SectionProps): ReactElement {
  const edit = (
    <DialogAction
      look="icon"
      icon={IconPencil}
      blocked={useProject().readOnly}
      dialog={(close) => <SettingsDialog deployment={deployment} section={section} onClose={close} />}
    >
      {`Edit ${section.title.toLowerCase()}`}
    </DialogAction>
  );
  return (
    <Panel title={section.title} actions={edit} padded>
      <Facts of={section.facts(savedSpecOf(deployment))} />
    </Panel>
  );
}

export function SettingsTab({ deployment }: { deployment: Deployment }): ReactElement {
  const { server, memoryBudget } = deployment.revision;
  return (
    <>
      {!memoryBudget && <SectionPanel deployment={deployment} section={endpoint} />}
      {!memoryBudget && <ClientsPanel deployment={deployment.name} />}
      {!server && <SectionPanel deployment={deployment} section={scaling} />}
      <SectionPanel deployment={deployment} section={rollouts} />
    </>
  );
}
