/** What the form of a run holds, and the request and the command that it stands for. */
import { cliLine, flag } from '../../../lib/shell.ts';
import { type EnvRow, toEnvFlags, toEnvSpec } from '../../secrets/env.ts';
import { textOf } from '../words.ts';

export interface Parameter {
  name: string;
  type: string;
  description: string | null;
  default: unknown;
  choices: unknown[] | null;
}

export const OPTIONS = ['from', 'force', 'pin', 'skip'] as const;

export interface StepChoice {
  step: string;
  option: (typeof OPTIONS)[number];
  /** For a pin. */
  run?: string;
}

export type Draft = {
  /** As typed. One that is not here has its usual value. */
  params: Record<string, string>;
  env: EnvRow[];
  time: string;
  readCache: boolean;
  choices: StepChoice[];
};

export interface Target {
  project: string;
  pipeline: string;
  /** Left out for the newest. */
  revision?: number;
  resume?: string;
  /** Of a pipeline that is not registered. */
  unregistered?: { spec: unknown; sourceTreeId?: string };
  parameters: Parameter[];
  /** The values that a resume keeps. */
  inherited?: Record<string, unknown>;
}

const own = <Value>(record: Record<string, Value> | undefined, name: string): Value | undefined =>
  record && Object.hasOwn(record, name) ? record[name] : undefined;

/** What a run takes if it is given nothing. */
export function usualText({ inherited }: Target, parameter: Parameter): string | undefined {
  const value = own(inherited, parameter.name) ?? parameter.default ?? undefined;
  return value === undefined ? undefined : textOf(value);
}

export function shownText(target: Target, { params }: Draft, parameter: Parameter): string {
  return own(params, parameter.name) ?? usualText(target, parameter) ?? '';
}

/** Those that differ from their usual values. Only text can be empty: any other empty field is left out. */
function givenParams(target: Target, { params }: Draft): [string, string][] {
  return target.parameters.flatMap((parameter) => {
    const isText = parameter.type === 'string';
    const typed = own(params, parameter.name);
    const text = isText ? typed : typed?.trim() || undefined;
    return text === undefined || text === usualText(target, parameter) ? [] : [[parameter.name, text]];
  });
}

export function inputOf(target: Target, draft: Draft) {
  const { project, pipeline, revision, resume, unregistered } = target;
  const chosen = (option: StepChoice['option']): StepChoice[] =>
    draft.choices.filter((choice) => choice.option === option);
  const names = (option: StepChoice['option']): string[] => chosen(option).map(({ step }) => step);
  return {
    project,
    pipeline,
    revision,
    resume,
    ...unregistered,
    params: Object.fromEntries(givenParams(target, draft)),
    env: toEnvSpec(draft.env),
    time: draft.time.trim() || undefined,
    readCache: draft.readCache,
    from: names('from'),
    force: names('force'),
    skip: names('skip'),
    pin: chosen('pin').map(({ step, run }) => ({ step, run: run?.trim() || undefined })),
  };
}

export type RunInput = ReturnType<typeof inputOf>;

export function commandOf(input: RunInput, env: EnvRow[] = []): string {
  return cliLine(
    '-p',
    input.project,
    'pipeline',
    ...(input.resume ? ['resume', input.resume] : ['run', input.spec ? 'FILE' : input.pipeline]),
    ...flag('revision', input.revision),
    ...Object.entries(input.params).flatMap(([name, text]) => flag('param', `${name}=${text}`)),
    ...toEnvFlags(env),
    ...flag('time', input.time),
    ...(input.readCache ? [] : ['--no-cache']),
    ...(['from', 'force', 'skip'] as const).flatMap((option) => input[option].flatMap((step) => flag(option, step))),
    ...input.pin.flatMap(({ step, run }) => flag('pin', run ? `${step}=${run}` : step)),
    '--wait',
  );
}
