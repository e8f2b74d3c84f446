/** From a runtime's lock and a model's wishes to the environment that is built. */
import { hash } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { type EnvironmentOptions, ensureEnvironment, resolveRequirements } from '@slipway/compute/python';
import { readState, writeState } from '@slipway/compute/state-files';
import type { FollowedRequirements, PythonEnvironment } from '@slipway/specs';
import { inspectPython } from './inspect.ts';
import { type Resolution, type Resolve, reconcile } from './reconcile.ts';
import { allows, parseRequirement, type Requirement, versionsOf } from './requirement.ts';
import type { Wishes } from './wishes.ts';

export interface Situation {
  lock: PythonEnvironment;
  follows: FollowedRequirements;
  wishes: Wishes;
  /** The replicas of one workload get the same versions, whatever is published meanwhile. */
  workload: string;
  options: EnvironmentOptions;
}

export interface Choice extends Pick<Resolution, 'refused'> {
  /** The lock itself, where that will do. */
  environment: PythonEnvironment;
  whyOtherPython?: string | undefined;
}

const bare = (python: string | null, options: EnvironmentOptions) =>
  ensureEnvironment({ python, requirements: [] }, { ...options, log: () => {} });

async function choosePython({ lock, wishes, options }: Situation): Promise<{ python: string | null; why?: string }> {
  const { python } = lock;
  const wanted = wishes.python?.version;
  if (!wanted) return { python };
  const usual = await inspectPython((await bare(python, options)).python);
  if (usual?.python.startsWith(`${wanted}.`)) return { python };
  const range = python?.replace(/^\d.*/, '==$&.*') ?? '';
  if (!allows(range, `${wanted}.0`)) return { python, why: `The runtime needs Python ${python}.` };
  return bare(wanted, options).then(
    () => ({ python: wanted }),
    () => ({ python, why: `Python ${wanted} is not installed where it runs, and uv could not fetch it.` }),
  );
}

export function isMetBy(versions: Map<string, string>, wanted: Requirement | null): boolean {
  return wanted !== null && !wanted.extras && allows(wanted.versions, versions.get(wanted.name));
}

async function resolveAnew({ lock, follows, wishes, options }: Situation, python: string | null): Promise<Resolution> {
  options.log?.("Choosing package versions for the model's requirements.");
  const question = { python: (await bare(python, options)).python, preferred: lock.requirements };
  const resolve: Resolve = (requirements) => resolveRequirements({ ...question, requirements }, options);
  if (!follows.given) return reconcile(follows.needs, wishes.packages, resolve);
  const answer = await resolve([...follows.needs, ...follows.given]);
  if ('conflict' in answer) throw new Error(`The deployment's requirements cannot be met. ${answer.conflict}`);
  return { ...answer, refused: [] };
}

async function resolveOnce(situation: Situation, python: string | null): Promise<Resolution> {
  const folder = join(situation.options.cacheFolder, 'resolutions');
  const file = join(folder, hash('sha256', JSON.stringify([situation.workload, python])).slice(0, 20));
  const known = readState<Resolution>(file);
  if (known) return known;
  const resolution = await resolveAnew(situation, python);
  mkdirSync(folder, { recursive: true });
  writeState(file, resolution);
  return resolution;
}

export async function chooseEnvironment(situation: Situation): Promise<Choice> {
  const { lock, follows, wishes } = situation;
  const { python, why: whyOtherPython } = await choosePython(situation);
  const locked = versionsOf(lock.requirements);
  const areLocked = (all: (Requirement | null)[]): boolean => all.every((each) => isMetBy(locked, each));
  const usual = python === lock.python ? lock : { python, requirements: lock.requirements };
  if (areLocked(follows.given?.map(parseRequirement) ?? wishes.packages))
    return { environment: usual, refused: [], whyOtherPython };
  const { pins, refused } = await resolveOnce(situation, python);
  const environment = areLocked(pins.map(parseRequirement)) ? usual : { python, requirements: pins };
  return { environment, refused, whyOtherPython };
}
