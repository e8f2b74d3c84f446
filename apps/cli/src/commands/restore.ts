import { badInput } from '@slipway/specs';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { kinds, parseTarget } from '../kinds/index.ts';
import { pluralOf } from '../kinds/kind.ts';
import type { Session } from '../session.ts';
import { print, printable } from '../terminal/text.ts';

const restorable = kinds.filter((kind) => kind.restore).map(pluralOf);

async function restore(session: Session, first: string, rest: string[]): Promise<void> {
  const { kind, names } = parseTarget(first, rest);
  if (!kind.restore) throw badInput('kind', `only ${restorable.join(' and ')} can be restored.`);
  if (names.length === 0) throw badInput('name', "is required: an experiment's name, or the id of one of its runs.");
  for (const name of names) {
    await kind.restore(session, name);
    if (!session.output.format) print(`${kind.name}/${printable(name)} restored`);
  }
  session.output.result(
    names.map((name) => ({ kind: kind.name, name })),
    '',
  );
}

export function addRestore(program: Command): void {
  program
    .command('restore')
    .description('bring back experiments or experiment runs that were deleted in the last 30 days')
    .argument('<kind>', restorable.join(', '))
    .argument('[name...]', 'the names of experiments, or the ids of their runs')
    .action(action(restore));
}
