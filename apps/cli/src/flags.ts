import { badInput, type Env, type Priority, priorities, quote } from '@slipway/specs';
import { type Command, InvalidArgumentError, Option } from 'commander';

/** For a flag that may be given several times. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export function decimalNumber(text: string): number {
  if (!/^\d{1,9}(\.\d+)?$/.test(text)) throw new InvalidArgumentError('It must be a number, like 2 or 0.5.');
  return Number(text);
}

export function itemOption(): Option {
  return new Option('--item <index>', 'one item of a step with forEach, counted from 0').argParser(wholeNumber);
}

/** Splits each `name=value` at its first `=`. */
export function pairs(flag: string, form: string, given: string[] = []): [string, string][] {
  const seen = new Set<string>();
  return given.map((text) => {
    const at = text.indexOf('=');
    if (at < 1) throw badInput(flag, `must have the form ${form}.`);
    const name = text.slice(0, at);
    if (seen.has(name)) throw badInput(flag, `${quote(name)} is given twice. Keep one.`);
    seen.add(name);
    return [name, text.slice(at + 1)];
  });
}

export interface EnvFlags {
  env?: string[];
  secretEnv?: string[];
}

export function withEnvFlags(command: Command): Command {
  return command
    .option('-e, --env <NAME=value>', 'set an environment variable (repeatable)', repeated)
    .option('--secret-env <NAME=secret[:key]>', 'set one from a secret (repeatable)', repeated);
}

export function envOf(flags: EnvFlags): Env {
  const env = new Map<string, Env[string]>(pairs('--env', 'NAME=value', flags.env));
  for (const [name, reference] of pairs('--secret-env', 'NAME=secret or NAME=secret:key', flags.secretEnv)) {
    if (env.has(name)) throw badInput('--secret-env', `${quote(name)} is also set by --env. Keep one.`);
    const [, secret = '', key] = /^([^:]*)(?::(.*))?$/s.exec(reference) ?? [];
    env.set(name, key === undefined ? { secret } : { secret, key });
  }
  return Object.fromEntries(env);
}

const roles = { viewer: 'VIEWER', member: 'MEMBER', admin: 'ADMIN' } as const;

export interface RoleFlag {
  role: keyof typeof roles;
}

export const roleOf = ({ role }: RoleFlag): (typeof roles)[keyof typeof roles] => roles[role];

export function roleOption(choices = Object.keys(roles)): Option {
  return new Option('--role <role>', 'what they may do').choices(choices).default('member');
}

/** The API's name for a choice that a flag spells in lower case. */
export function enumOf<Choice extends string>(choice: Choice): Uppercase<Choice> {
  return choice.toUpperCase() as Uppercase<Choice>;
}

/** For a flag that takes several of a few choices, repeated or with commas between. */
export function someOf<Choice extends string>(choices: readonly Choice[]) {
  return (text: string, earlier: Choice[] = []): Choice[] => {
    const given = text.split(',').map((word) => choices.find((choice) => choice === word.trim().toLowerCase()));
    if (given.includes(undefined)) throw new InvalidArgumentError(`Choose from: ${choices.join(', ')}.`);
    return [...earlier, ...(given as Choice[])];
  };
}

export interface QueueFlags {
  priority?: Priority;
  volume?: string[];
  volumes: boolean;
}

export function withQueueFlags(command: Command, volumesByDefault: string): Command {
  return command
    .addOption(new Option('--priority <rank>', "its rank in the group's queue (default: normal)").choices(priorities))
    .option('--volume <name>', `attach a volume (repeatable; default: ${volumesByDefault})`, repeated)
    .addOption(new Option('--no-volumes', 'attach none').conflicts('volume'));
}

export function volumesOf({ volume, volumes }: QueueFlags): string[] | undefined {
  return volumes === false ? [] : volume;
}
