import { badInput, type DeploymentSpec } from '@slipway/specs';
import { deploymentFlags } from '@slipway/specs/kinds/deployment-flags';
import { readParameter } from '@slipway/specs/kinds/deployment-parameters';
import { merged } from '@slipway/specs/merge-patch';
import { type EnvFlags, envOf, pairs, type QueueFlags, volumesOf } from '../flags.ts';
import { type GivenFlags, patchOf } from './spec-flags.ts';

export type DeployFlags = GivenFlags & EnvFlags & QueueFlags & { param?: string[]; requirement?: string[] };

const namesAlias = (uri = ''): boolean => /^\s*models:\/+[^/]+@[^/]+\/?$/i.test(uri);

/** What no flag mentions stays as it is, so that shipping a new model does not reset the replicas. */
export function mergeSpec(current: Partial<DeploymentSpec>, flags: DeployFlags): Partial<DeploymentSpec> {
  const patch = patchOf(deploymentFlags, flags, current);
  const spec = merged(current, patch) as Partial<DeploymentSpec>;
  if (!spec.modelUri && !spec.shared && !spec.container)
    throw badInput('--model-uri', 'is required for a new deployment, like "models:/churn/3".');
  const parameters = pairs('--param', 'name=value', flags.param).map(([name, text]) => [name, readParameter(text)]);
  return {
    ...spec,
    // Going back to one version must not take a second flag.
    followAlias: (patch.followAlias ?? (spec.followAlias && namesAlias(spec.modelUri))) || undefined,
    parameters: flags.param ? { ...spec.parameters, ...Object.fromEntries(parameters) } : spec.parameters,
    requirements: flags.requirement ?? spec.requirements,
    env: { ...spec.env, ...envOf(flags) },
    volumes: volumesOf(flags) ?? spec.volumes,
    priority: flags.priority ?? spec.priority,
  };
}
