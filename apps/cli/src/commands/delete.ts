import { hasCode } from '@slipway/client';
import { badInput, type Manifest, kinds as manifestKinds } from '@slipway/specs';
import { nodesOf } from '@slipway/specs/pipelines';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { repeated } from '../flags.ts';
import { kindNamed, parseTarget } from '../kinds/index.ts';
import { findJob } from '../kinds/jobs.ts';
import { type Kind, pluralOf } from '../kinds/kind.ts';
import { readManifests } from '../manifests.ts';
import type { Session } from '../session.ts';
import { print, printable } from '../terminal/text.ts';

interface DeleteFlags {
  filename?: string[];
  recursive?: boolean;
  ignoreNotFound?: boolean;
}

interface Doomed {
  kind: Kind;
  name: string;
  remove(): Promise<unknown>;
}

function doom(session: Session, kind: Kind, name: string): Doomed {
  const { remove } = kind;
  if (!remove) throw badInput('kind', `${pluralOf(kind)} cannot be deleted.`);
  return { kind, name, remove: () => remove(session, name) };
}

/** A pipeline stays as long as another calls it. */
function callersFirst(manifests: Manifest[]): Manifest[] {
  const calls = (caller: Manifest, { kind, metadata }: Manifest): boolean =>
    caller.kind === 'Pipeline' &&
    kind === 'Pipeline' &&
    nodesOf(caller.spec).some(({ spec }) => spec.pipeline === metadata.name);
  const seen = new Set<Manifest>();
  function withCallers(manifest: Manifest): Manifest[] {
    if (seen.has(manifest)) return [];
    seen.add(manifest);
    return [...manifests.filter((other) => calls(other, manifest)).flatMap(withCallers), manifest];
  }
  return manifests.flatMap(withCallers);
}

/** In the reverse of the order of applying, so that nothing is deleted while another still refers to it. */
async function namedInFiles(session: Session, paths: string[], recursive?: boolean): Promise<Doomed[]> {
  const manifests = callersFirst((await readManifests(paths, recursive)).map(({ manifest }) => manifest));
  // A job stays as long as a model version comes from it.
  const rank = (kind: (typeof manifestKinds)[number]): number =>
    kind === 'Job' ? manifestKinds.indexOf('Model') - 0.5 : manifestKinds.indexOf(kind);
  return manifests
    .sort((a, b) => rank(b.kind) - rank(a.kind))
    .map(({ kind, metadata }) => {
      const there = session.inProject('project' in metadata ? metadata.project : undefined);
      const doomed = doom(there, kindNamed(kind), metadata.name);
      if (kind !== 'Job') return doomed;
      return {
        ...doomed,
        remove: async () => doom(there, doomed.kind, (await findJob(there, metadata.name)).id).remove(),
      };
    });
}

function namedInWords(session: Session, first: string | undefined, rest: string[]): Doomed[] {
  if (first === undefined) throw badInput('kind', 'is required: "slipway delete <kind> <name>", or -f <file>.');
  const { kind, names } = parseTarget(first, rest);
  if (names.length === 0) throw badInput('name', `is required. List them with "slipway get ${pluralOf(kind)}".`);
  return names.map((name) => doom(session, kind, name));
}

async function remove(session: Session, first: string | undefined, rest: string[], flags: DeleteFlags): Promise<void> {
  if (flags.filename && first !== undefined) throw badInput('--filename', 'give either files or a kind and names.');
  const targets = flags.filename
    ? await namedInFiles(session, flags.filename, flags.recursive)
    : namedInWords(session, first, rest);
  const deleted: { kind: string; name: string }[] = [];
  for (const target of targets) {
    try {
      await target.remove();
    } catch (error) {
      if (flags.ignoreNotFound && hasCode(error, 'NOT_FOUND')) continue;
      throw error;
    }
    deleted.push({ kind: target.kind.name, name: target.name });
    if (!session.output.format) print(`${target.kind.name}/${printable(target.name)} deleted`);
  }
  session.output.result(deleted, '');
}

export function addDelete(program: Command): void {
  program
    .command('delete')
    .description('delete things by name, or those that manifests describe')
    .argument('[kind]')
    .argument('[name...]', 'their names, or the ids of jobs and runs')
    .option('-f, --filename <path>', 'a manifest file or a folder of them (repeatable)', repeated)
    .option('-R, --recursive', 'also read the folders below')
    .option('--ignore-not-found', 'succeed if it is already gone')
    .action(action(remove));
}
