/** From the flags of `deploy` and `configure` to a deployment's spec. */
import { badInput, type DeploymentSpec, quote, suggest } from '@slipway/specs';
import { type SpecFlag, unsetPathOf } from '@slipway/specs/kinds/deployment-flags';
import { nested, valueAt } from '@slipway/specs/merge-patch';
import { type Command, Option } from 'commander';
import { decimalNumber, wholeNumber } from '../flags.ts';

export type GivenFlags = { unset?: string[] } & Record<string, unknown>;
/** In it, null stands for a field that is taken away. */
export type Patch = Partial<DeploymentSpec>;

const PARSERS = {
  text: String,
  whole: wholeNumber,
  decimal: decimalNumber,
  decimals: (text: string): number[] => text.split(',').map((part) => decimalNumber(part.trim())),
};

export const attributeOf = ({ name }: SpecFlag): string => new Option(`--${name}`).attributeName();

export function addSpecFlags(command: Command, heading: string, flags: SpecFlag[]): Command {
  command.optionsGroup(heading);
  for (const { name, argument, help, takes } of flags) {
    const option = new Option(argument ? `--${name} <${argument}>` : `--${name}`, help);
    if (!argument) command.addOption(option).option(`--no-${name}`, 'turn that off');
    else
      command.addOption(typeof takes === 'string' ? option.argParser<unknown>(PARSERS[takes]) : option.choices(takes));
  }
  return command.optionsGroup('Options:');
}

function removalsOf(known: SpecFlag[], given: GivenFlags, current: object): [string, null][] {
  const paths = (given.unset ?? []).map((typed) => {
    const flag = known.find(({ name }) => name === typed.replace(/^--/, ''));
    const names = known.map(({ name }) => name);
    if (!flag) throw badInput('--unset', `${quote(typed)} is not one of the settings. ${suggest(typed, names)}`);
    if (given[attributeOf(flag)] !== undefined) throw badInput('--unset', `--${flag.name} is also given. Keep one.`);
    return unsetPathOf(flag);
  });
  // Backwards, so that a whole group comes after its fields.
  const present = paths
    .filter((path) => valueAt(current, path) !== undefined)
    .sort()
    .reverse();
  return present.map((path) => [path, null]);
}

/** What the flags change, with what follows from that, so that one wish does not take two flags. */
export function patchOf(known: SpecFlag[], given: GivenFlags, current: Partial<DeploymentSpec>): Patch {
  const settings = known.map((flag): [string, unknown] => [flag.path, given[attributeOf(flag)]]);
  const set: Patch = nested(settings);
  const patch: Patch = nested([...settings, ...removalsOf(known, given, current)]);
  if (patch.strategy === undefined) patch.strategy = (set.canary && 'canary') ?? (set.shadow && 'shadow');
  for (const trial of ['canary', 'shadow'] as const) {
    const strategy = patch.strategy === undefined ? current.strategy : patch.strategy;
    if (strategy !== trial && !set[trial]) Object.assign(patch, { [trial]: null });
  }
  const { replicas } = patch;
  if (replicas && replicas.max === undefined && replicas.min > (current.replicas?.max ?? Infinity))
    replicas.max = replicas.min;
  return patch;
}
