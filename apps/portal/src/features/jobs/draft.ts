import { DEFAULT_IMAGE, DEFAULT_INSTANCE_TYPE } from '@slipway/specs/defaults';
import { toName } from '../../lib/format.ts';
import { type ManifestDocument, manifestOf } from '../../lib/manifest.ts';
import { cliLine, flag, unless } from '../../lib/shell.ts';
import { type QueueDraft, toQueueFlags, toQueueSpec } from '../admission/draft.ts';
import { type EnvRow, toEnvFlags, toEnvSpec } from '../secrets/env.ts';

/** The job form's values. */
export type JobDraft = QueueDraft & {
  name: string;
  run: string;
  /** `same` is the source of the job that the form was filled from. */
  from: 'folder' | 'uri' | 'same' | 'none';
  sourceUri: string;
  image: string;
  instanceType: string;
  timeout: string;
  /** Text while the field is empty. */
  retries: number | string;
  env: EnvRow[];
  inputs: { id: string; name: string; value: string }[];
};

export const blankJob: JobDraft = {
  name: '',
  run: '',
  from: 'folder',
  sourceUri: '',
  image: DEFAULT_IMAGE,
  instanceType: DEFAULT_INSTANCE_TYPE,
  priority: 'NORMAL',
  timeout: '',
  retries: '',
  env: [],
  inputs: [],
};

/** The name given, or else that of the script. */
export function jobName({ name, run }: JobDraft): string {
  return name.trim() || toName(/([\w-]+)\.(?:py|sh|R|js)\b/.exec(run)?.[1] ?? '') || 'job';
}

/** The CLI runs its arguments without a shell, so a line that needs one names it. */
function toArguments(run: string): string[] {
  return /^[\w./-]+( [\w@%+=:,./-]+)*$/.test(run) ? run.split(' ') : ['sh', '-c', run];
}

function sourceOf({ from, sourceUri }: JobDraft, folder = '.'): string | undefined {
  return { folder: folder === '.' ? folder : `./${folder}`, uri: sourceUri.trim(), same: '.', none: undefined }[from];
}

export function jobCommand(project: string, draft: JobDraft, folder?: string): string {
  return cliLine(
    '-p',
    project,
    'job',
    'run',
    ...flag('name', draft.name.trim()),
    ...flag('source', sourceOf(draft, folder)),
    ...flag('image', unless(DEFAULT_IMAGE, draft.image)),
    ...flag('instance-type', unless(DEFAULT_INSTANCE_TYPE, draft.instanceType)),
    ...flag('timeout', draft.timeout.trim()),
    ...flag('retries', Number(draft.retries) || undefined),
    ...draft.inputs.flatMap(({ name, value }) => flag('input', `${name.trim()}=${value.trim()}`)),
    ...toQueueFlags(draft),
    ...toEnvFlags(draft.env),
    '--wait',
    '--',
    ...toArguments(draft.run.trim() || 'python train.py'),
  );
}

export function jobManifest(project: string, draft: JobDraft, folder?: string): ManifestDocument {
  const manifest = manifestOf(
    'Job',
    { name: jobName(draft), project },
    {
      source: sourceOf(draft, folder),
      run: draft.run.trim() || 'python train.py',
      image: draft.image,
      instanceType: draft.instanceType,
      timeout: draft.timeout.trim(),
      retries: Number(draft.retries) || undefined,
      inputs: Object.fromEntries(draft.inputs.map(({ name, value }) => [name.trim(), value.trim()])),
      env: toEnvSpec(draft.env),
    },
  );
  // Not with the rest, since here an empty list says something.
  return { ...manifest, spec: { ...manifest.spec, ...toQueueSpec(draft) } };
}
