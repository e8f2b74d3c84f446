/** The command line that does what a form would. */
import { deploymentFlags, operationFlags, type SpecFlag, unsetPathOf } from '@slipway/specs/kinds/deployment-flags';
import { valueAt } from '@slipway/specs/merge-patch';
import { cliLine, flag } from '../../../lib/shell.ts';
import { toQueueFlags } from '../../admission/draft.ts';
import { toEnvFlags } from '../../secrets/env.ts';
import { type DeploymentDraft, deploymentManifest, newDraft, requirementsOf } from './draft.ts';
import type { Spec } from './settings.ts';

function flagsBetween(flags: SpecFlag[], before: Spec, after: Spec): string[] {
  return flags.flatMap((one) => {
    const { name, path, argument } = one;
    const [old, value] = [valueAt(before, path), valueAt(after, path)];
    if (String(old) === String(value)) return [];
    if (value !== undefined) return argument ? flag(name, String(value)) : [value ? `--${name}` : `--no-${name}`];
    if (!argument && name !== 'row-wise') return [`--no-${name}`];
    // These go by themselves: with the strategy, or with the limit or the cache that they belong to.
    const group = path.replace(/\.\w+$/, '');
    const isGone = /^(canary|shadow)$/.test(group)
      ? after.strategy !== group
      : /\./.test(group) && !valueAt(after, group);
    return isGone && unsetPathOf(one) === path ? [] : flag('unset', name);
  });
}

export function configureCommand(project: string, name: string, before: Spec, after: Spec): string {
  return cliLine('-p', project, 'configure', name, ...flagsBetween(operationFlags, before, after));
}

/** `slipway deploy` keeps what no flag mentions, so the line names what differs from `before`. */
export function deployCommand(project: string, draft: DeploymentDraft, before = newDraft('', {})): string {
  const [old, spec] = [deploymentManifest(project, before).spec, deploymentManifest(project, draft).spec];
  const drops = (field: string): boolean =>
    Object.keys(old[field] ?? {}).some((key) => !Object.hasOwn(spec[field] ?? {}, key));
  // No flag takes these away.
  if (drops('env') || drops('parameters') || (old.requirements && !spec.requirements) || (old.volumes && spec.server))
    return cliLine('apply', '-f', 'deployment.yaml', '--wait');
  const needsModel = draft.hosting !== 'shared' && !draft.container;
  const named = { modelUri: needsModel ? 'URI' : undefined, ...spec };
  const requirements = String(old.requirements) === String(spec.requirements) ? [] : requirementsOf(draft);
  return cliLine(
    '-p',
    project,
    'deploy',
    draft.name.trim() || 'NAME',
    ...flagsBetween(deploymentFlags, named.modelUri ? { ...old, modelUri: undefined } : old, named),
    ...draft.parameters.flatMap(({ name, value }) => flag('param', `${name.trim()}=${value}`)),
    ...requirements.flatMap((requirement) => flag('requirement', requirement)),
    ...(draft.hosting === 'hosted' ? [] : [...toQueueFlags(draft, before), ...toEnvFlags(draft.env)]),
    '--wait',
  );
}
