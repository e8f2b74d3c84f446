/** An event becomes firings in the transaction that it happens in, so none is lost and none counts twice. */
import type { Trigger } from '@slipway/db';
import { badInput } from '@slipway/specs';
import { fillValue, inBraces, parseValue, type TriggerScope } from '@slipway/specs/pipelines';
import { type EventSpec, wallTimeOf } from '@slipway/specs/triggers';
import type { Change } from '../change.ts';
import { whyRefused } from '../errors.ts';
import {
  addFirings,
  BACKLOG,
  type FiringHead,
  failedToStart,
  type NoRun,
  type Occasion,
  roomFor,
  skipped,
} from './firings.ts';
import { ACTIVE_STATES, triggerSpecOf } from './trigger.ts';

/** How many triggers may follow on one another. */
export const MAX_CHAIN = 16;

export const chainIn = (header: unknown): string[] =>
  (String(header).match(/trg-[a-z0-9]{12}/g) ?? []).slice(0, MAX_CHAIN);

export const topics = {
  runEnded: (pipeline: string, state: string) => `run/${pipeline}/${state}`,
  modelVersion: (model: string) => `version/${model}`,
  aliasMoved: (model: string, alias: string) => `alias/${model}/${alias}`,
};

export function topicsOf({ runEnded, modelVersion, aliasMoved }: EventSpec = {}): string[] {
  if (runEnded) return runEnded.states.map((state) => topics.runEnded(runEnded.pipeline, state));
  if (modelVersion) return [topics.modelVersion(modelVersion.model)];
  return aliasMoved ? [topics.aliasMoved(aliasMoved.model, aliasMoved.alias)] : [];
}

export interface Happening {
  /** The same for a repeat of it. */
  key: string;
  /** What expressions read as `event`, as JSON text. */
  event: string;
  chain: string[] | undefined;
  logicalTime?: Date;
}

export function triggerScope(
  trigger: Trigger,
  { logicalTime, event, parameterSet = '' }: Occasion & { parameterSet?: string },
): TriggerScope {
  const local = new Date(wallTimeOf(logicalTime.getTime(), triggerSpecOf(trigger).timeZone));
  return {
    slot: { time: logicalTime.toISOString(), date: local.toISOString().slice(0, 10), set: parameterSet },
    event: parseValue(event ?? '{}'),
  };
}

function isWanted(trigger: Trigger, occasion: Occasion): boolean {
  const when = triggerSpecOf(trigger).event?.when;
  const value = when === undefined || fillValue(inBraces(when), triggerScope(trigger, occasion), 'event.when');
  if (typeof value !== 'boolean') throw badInput('event.when', 'must give true or false.');
  return value;
}

async function whyNotNow(change: Change, trigger: Trigger, chain: string[]): Promise<NoRun | undefined> {
  if (trigger.state === 'PAUSED') return skipped('PAUSED', 'The trigger was paused.');
  if (chain.includes(trigger.id))
    return skipped('LOOP', 'It came of a run of this trigger, so firing would make a loop.');
  if (chain.length >= MAX_CHAIN) return skipped('LOOP', `It came at the end of a chain of ${MAX_CHAIN} triggers.`);
  return (await roomFor(change, trigger)) > 0 ? undefined : BACKLOG;
}

/** Null if the trigger's `when` is false for it, and empty if it has been seen before. */
export async function fireOn(change: Change, trigger: Trigger, happening: Happening): Promise<FiringHead[] | null> {
  const { chain = [] } = happening;
  const occasion: Occasion = { logicalTime: new Date(), ...happening, chain, cause: 'EVENT' };
  let wanted = true;
  const problem = await whyRefused(async () => {
    wanted = isWanted(trigger, occasion);
  });
  if (!wanted) return null;
  const noRun = (await whyNotNow(change, trigger, chain)) ?? (problem ? failedToStart(problem) : undefined);
  change.ring('trigger', trigger.id);
  return addFirings(change, trigger, [occasion], noRun);
}

export async function raise(change: Change, projectId: string, topic: string, happening: Happening): Promise<void> {
  const listening = await change.db.trigger.findMany({
    where: { projectId, kind: 'EVENT', listensTo: { has: topic }, state: { in: ACTIVE_STATES } },
  });
  for (const trigger of listening) await fireOn(change, trigger, happening);
}
