import type { Queries } from '@slipway/db';
import { badInput } from '@slipway/specs';
import type { Caller } from '../access/actor.ts';
import { entriesFor, listCatalog } from '../catalog/entries.ts';
import { namesOf, notFound } from '../errors.ts';
import type { Maybe } from '../paging.ts';
import { builtInRuntimes, type Runtime } from './built-in.ts';
import { canServe, describeLayout, isChosenFor, layoutsOf } from './layouts.ts';

const MOST_FILES_NAMED = 10;

/** In the order they are tried. One that was added hides a built-in one that a later release gave the same name. */
export function withBuiltIn(added: Runtime[]): Runtime[] {
  const names = namesOf(added);
  const all = [...builtInRuntimes.filter(({ name }) => !names.includes(name)), ...added];
  return all.sort((a, b) => b.spec.priority - a.spec.priority);
}

export async function runtimesOfGroup(db: Queries, group: string): Promise<Runtime[]> {
  return withBuiltIn(await entriesFor(db, 'ServingRuntime', [group]));
}

export async function listRuntimes(caller: Caller, project: Maybe<string>): Promise<Runtime[]> {
  return withBuiltIn(await listCatalog(caller, 'ServingRuntime', project));
}

/** Those that can serve a model with these files. The first is chosen for it; any other has to be named. */
export function runtimesFor(runtimes: Runtime[], paths: string[]): Runtime[] {
  return runtimes.filter(({ spec }) => isChosenFor(spec, paths));
}

export function runtimeNamed(runtimes: Runtime[], name: string): Runtime {
  const runtime = runtimes.find((candidate) => candidate.name === name);
  if (!runtime) throw notFound('runtime', name, { field: 'runtime', options: namesOf(runtimes) });
  return runtime;
}

function expectationOf({ name, spec }: Runtime): string {
  const layouts = (spec.modelFiles.length > 0 ? spec.modelFiles : spec.alsoReads).map(describeLayout);
  return `${name}${spec.modelFiles.length > 0 ? '' : ', when named,'} expects ${layouts.join(' or ')}`;
}

/** The runtime called `name`, or else the best one for a model with these files. */
export function chooseRuntime(runtimes: Runtime[], name: string | undefined, paths: string[]): Runtime {
  const fitting = runtimesFor(runtimes, paths);
  const chosen = name === undefined ? fitting[0] : runtimeNamed(runtimes, name);
  if (chosen && canServe(chosen.spec, paths)) return chosen;
  const more = paths.length > MOST_FILES_NAMED ? ` and ${paths.length - MOST_FILES_NAMED} more` : '';
  const found = paths.slice(0, MOST_FILES_NAMED).join(', ') + more;
  const lead = "From the top of the model's folder,";
  if (chosen) {
    const others = fitting.length > 0 ? ` They suit ${namesOf(fitting).join(' or ')}.` : '';
    throw badInput('runtime', `${name} cannot serve these files: ${found}. ${lead} ${expectationOf(chosen)}.${others}`);
  }
  const expected = runtimes.filter(({ spec }) => layoutsOf(spec).length > 0).map(expectationOf);
  throw badInput('modelUri', `no runtime can serve these files: ${found}. ${lead} ${expected.join('; ')}.`);
}
