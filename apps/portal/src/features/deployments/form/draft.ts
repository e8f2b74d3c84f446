import { DEFAULT_INSTANCE_TYPE } from '@slipway/specs/defaults';
import type { DeploymentSpec } from '@slipway/specs/kinds/deployment';
import { deploymentFlags, type SpecFlag } from '@slipway/specs/kinds/deployment-flags';
import { readParameter, spellParameter } from '@slipway/specs/kinds/deployment-parameters';
import { type ManifestDocument, manifestOf } from '../../../lib/manifest.ts';
import { type QueueDraft, toQueueSpec } from '../../admission/draft.ts';
import { type EnvRow, fromEnvSpec, toEnvSpec } from '../../secrets/env.ts';
import { type Settings, settingsOf, specOf } from './settings.ts';

/** A model with replicas of its own, a model on a shared server, or a shared server. */
export type Hosting = 'own' | 'hosted' | 'shared';

export interface ParameterRow {
  id: string;
  name: string;
  /** As the CLI spells it: a number or a boolean is one, unless it is in double quotes. */
  value: string;
}

/** The deployment form's values. */
export type DeploymentDraft = QueueDraft & {
  name: string;
  hosting: Hosting;
  settings: Settings;
  parameters: ParameterRow[];
  /** One on each line. */
  requirements: string;
  env: EnvRow[];
  /** The form has no field for it, and keeps what a manifest set. */
  container?: DeploymentSpec['container'];
};

export function draftOf(name: string, spec: Partial<DeploymentSpec>): DeploymentDraft {
  const parameters = Object.entries(spec.parameters ?? {});
  return {
    name,
    hosting: (spec.shared && 'shared') ?? (spec.server ? 'hosted' : 'own'),
    settings: settingsOf({ instanceType: DEFAULT_INSTANCE_TYPE, ...spec }),
    parameters: parameters.map(([key, value]) => ({ id: key, name: key, value: spellParameter(value) })),
    requirements: spec.requirements?.join('\n') ?? '',
    env: fromEnvSpec(spec.env),
    priority: (spec.priority ?? 'normal').toUpperCase() as QueueDraft['priority'],
    volumes: spec.volumes ?? [],
    container: spec.container,
  };
}

export function newDraft(name: string, settings: Settings): DeploymentDraft {
  const blank = draftOf(name, {});
  return { ...blank, hosting: settings.server ? 'hosted' : 'own', settings: { ...blank.settings, ...settings } };
}

const LEFT_OUT: Record<Hosting, RegExp> = {
  own: /^(server|shared)\b/,
  hosted: /^(shared|replicas|instanceType|allowCpuFallback)\b/,
  shared: /^(server|modelUri|modelSecret|followAlias)\b/,
};

export const flagsFor = (hosting: Hosting): SpecFlag[] =>
  deploymentFlags.filter(({ path }) => !LEFT_OUT[hosting].test(path));

export function requirementsOf({ requirements, hosting }: DeploymentDraft): string[] {
  const lines = hosting === 'hosted' ? [] : requirements.split('\n');
  return lines.map((line) => line.trim()).filter(Boolean);
}

export function deploymentManifest(project: string, draft: DeploymentDraft): ManifestDocument {
  const { hosting, settings, parameters, container } = draft;
  const ofReplicas = { requirements: requirementsOf(draft), env: toEnvSpec(draft.env), ...toQueueSpec(draft) };
  return manifestOf(
    'Deployment',
    { name: draft.name.trim(), project },
    {
      ...specOf(flagsFor(hosting), settings),
      container,
      parameters: Object.fromEntries(parameters.map(({ name, value }) => [name.trim(), readParameter(value)])),
      ...(hosting !== 'hosted' && ofReplicas),
    },
  );
}
