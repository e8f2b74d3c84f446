import { badInput, quote, suggest } from '@slipway/specs';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { repeated, wholeNumber } from '../flags.ts';
import { kindNames, parseTarget } from '../kinds/index.ts';
import { type Filter, type Kind, pluralOf } from '../kinds/kind.ts';
import type { Session } from '../session.ts';

type GetFlags = Omit<Filter, 'states'> & { state?: string[] };

/** Flags that few kinds take. Ignoring one would pass off a whole list as a filtered one. */
const OWN_FLAGS = [
  ['experiment', '--experiment', 'experiment-run'],
  ['filter', '--filter', 'experiment-run'],
  ['orderBy', '--order-by', 'experiment-run'],
  ['deleted', '--deleted', 'experiment', 'experiment-run'],
  ['limit', '--limit', 'experiment-run'],
  ['tag', '--tag', 'dataset'],
  ['server', '--server', 'hosted-model'],
  ['createdBy', '--created-by', 'run'],
  ['pipeline', '--pipeline', 'run', 'trigger'],
] as const;

function statesOf(kind: Kind, typed: string[] | undefined): string[] | undefined {
  return typed
    ?.flatMap((list) => list.toUpperCase().split(','))
    .map((state) => {
      if (!kind.states) throw badInput('--state', `${pluralOf(kind)} have no state.`);
      if (kind.states.includes(state)) return state;
      throw badInput('--state', `${quote(state)} is not a state of ${pluralOf(kind)}. ${suggest(state, kind.states)}`);
    });
}

async function get(session: Session, first: string, name: string | undefined, flags: GetFlags): Promise<void> {
  const { kind, names } = parseTarget(first, name === undefined ? [] : [name]);
  if (names.length > 1) throw badInput('name', 'give one name, or none for the whole list.');
  if (flags.trigger !== undefined && !kind.byTrigger)
    throw badInput('--trigger', 'is only for runs, jobs, firings and deliveries.');
  if (flags.trigger === '') throw badInput('--trigger', "must be a trigger's name.");
  for (const [key, flag, ...takers] of OWN_FLAGS)
    if (flags[key] !== undefined && !takers.some((taker) => taker === kind.name))
      throw badInput(flag, `is only for ${takers.map((taker) => pluralOf({ name: taker })).join(' and ')}.`);
  if (flags.limit === 0) throw badInput('--limit', 'must be at least 1.');
  await kind.show(session, names[0], { ...flags, states: statesOf(kind, flags.state) });
}

export function addGet(program: Command): void {
  program
    .command('get')
    .description('list things of a kind, or show one')
    .argument('<kind>', kindNames.join(', '))
    .argument('[name]', 'its name, or the id of a job, a run, an experiment run or a delivery')
    .option('--search <text>', 'only those that match')
    .option('--state <state>', 'only those in this state (repeatable)', repeated)
    .option('--pipeline <name>', "only this pipeline's runs or triggers")
    .option('--trigger <name>', "only this trigger's runs, jobs, firings or deliveries")
    .option('--created-by <username>', 'only the runs that this user started')
    .option('--group <name>', "only this group's invitations")
    .option('--service-account <username>', "this account's tokens instead of yours")
    .option('--server <name>', 'the shared server whose hosted models are listed')
    .option('--tag <tag>', 'only the datasets with this tag')
    .option('--experiment <name>', "only this experiment's runs")
    .option(
      '--filter <filter>',
      `only the experiment runs that pass it, like "metrics.loss < 0.1 AND params.depth = '3'"`,
    )
    .option('--order-by <key>', 'order experiment runs, like "metrics.loss DESC" (repeatable)', repeated)
    .option('--limit <count>', 'only the first so many experiment runs', wholeNumber)
    .option('--deleted', 'the experiments or experiment runs that can be restored')
    .action(action(get));
}
