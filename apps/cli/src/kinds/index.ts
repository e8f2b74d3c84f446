import { badInput, quote, suggest } from '@slipway/specs';
import { images, instanceTypes, sharedSecrets, volumes } from './catalog.ts';
import { datasets } from './datasets.ts';
import { deliveries } from './deliveries.ts';
import { deployments } from './deployments.ts';
import { experimentRuns } from './experiment-runs.ts';
import { experiments } from './experiments.ts';
import { firings } from './firings.ts';
import { groups } from './groups.ts';
import { hostedModels } from './hosted-models.ts';
import { invitations } from './invitations.ts';
import { jobs } from './jobs.ts';
import { type Kind, pluralOf } from './kind.ts';
import { models } from './models.ts';
import { notifications } from './notifications.ts';
import { pipelines } from './pipelines.ts';
import { projects } from './projects.ts';
import { runs } from './runs.ts';
import { runtimes } from './runtimes.ts';
import { secrets } from './secrets.ts';
import { settings } from './settings.ts';
import { tokens } from './tokens.ts';
import { triggers } from './triggers.ts';
import { users } from './users.ts';

export const kinds: Kind[] = [
  jobs,
  pipelines,
  runs,
  triggers,
  firings,
  notifications,
  deliveries,
  datasets,
  experiments,
  experimentRuns,
  models,
  deployments,
  hostedModels,
  secrets,
  projects,
  groups,
  users,
  invitations,
  tokens,
  instanceTypes,
  images,
  volumes,
  sharedSecrets,
  runtimes,
  settings,
];

export const kindNames = kinds.map(pluralOf);

const plain = (name: string): string =>
  name
    .toLowerCase()
    .replace(/ies$/, 'y')
    .replace(/[-_]|s$/g, '')
    .replace(/^servingruntime$/, 'runtime')
    .replace(/^deploy$/, 'deployment');

/** Takes singular and plural, in any case: `jobs`, `instance-type`, `InstanceType`. */
export function kindNamed(typed: string): Kind {
  const kind = kinds.find(({ name }) => plain(name) === plain(typed));
  if (kind) return kind;
  const fix = plain(typed) === 'file' ? 'Use "slipway files".' : suggest(typed, kindNames);
  throw badInput('kind', `there is no kind ${quote(typed)}. ${fix}`);
}

/** Reads `<kind> [name...]`, and `<kind>/<name>` as `apply` prints it. */
export function parseTarget(first: string, names: string[]): { kind: Kind; names: string[] } {
  const slash = first.indexOf('/');
  if (slash < 0) return { kind: kindNamed(first), names };
  return { kind: kindNamed(first.slice(0, slash)), names: [first.slice(slash + 1), ...names] };
}
