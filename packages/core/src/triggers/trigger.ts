import type { FiringState, Queries, Trigger, TriggerState } from '@slipway/db';
import type { TriggerSpec } from '@slipway/specs/triggers';
import { type ManifestDocument, toManifest } from '../apply/applied.ts';
import type { Change } from '../change.ts';
import { notify, type RuleSource } from '../notifications/outbox.ts';

export const OPEN_FIRINGS: FiringState[] = ['PENDING', 'RUNNING'];
/** It may still start runs. */
export const ACTIVE_STATES: TriggerState[] = ['RUNNING', 'PAUSED', 'INVALID'];

export const triggerSpecOf = ({ spec }: Pick<Trigger, 'spec'>): TriggerSpec => spec as TriggerSpec;
export const isActive = ({ state }: Trigger): boolean => ACTIVE_STATES.includes(state);
export const hasLastSlot = ({ kind }: Trigger): boolean => kind === 'BACKFILL' || kind === 'RERUN';
export const rulesOf = (trigger: Trigger): RuleSource => ({
  label: `Trigger ${trigger.name}`,
  rules: triggerSpecOf(trigger).notifications,
});

export function triggerManifest({ name, spec }: Trigger, project: string): ManifestDocument {
  return toManifest('Trigger', name, spec, project);
}

/** Until the transaction ends, nobody else fires or changes it. Firings can still be added, and can end. */
export async function lockTrigger(db: Queries, id: string): Promise<Trigger | undefined> {
  const [trigger] = await db.$queryRaw<Trigger[]>`SELECT * FROM "Trigger" WHERE id = ${id} FOR NO KEY UPDATE`;
  return trigger;
}

export function announceTrigger(change: Change, { projectId, id }: Trigger): void {
  change.announce({ kind: 'TRIGGER', projectId, id });
}

const stateEvents = {
  SUCCEEDED: 'trigger.succeeded',
  FAILED: 'trigger.failed',
  KILLED: 'trigger.killed',
  INVALID: 'trigger.invalid',
} as const;

/** Every change of a locked trigger's state. */
export async function setState(
  change: Change,
  trigger: Trigger,
  state: TriggerState,
  message: string | null,
): Promise<Trigger> {
  if (trigger.state === state && trigger.message === message) return trigger;
  const { id, projectId, name } = trigger;
  const hasEnded = state === 'SUCCEEDED' || state === 'FAILED' || state === 'KILLED';
  const updated = await change.db.trigger.update({
    where: { id },
    data: { state, message, finishedAt: hasEnded ? new Date() : null },
  });
  announceTrigger(change, trigger);
  if (trigger.state !== state && (hasEnded || state === 'INVALID')) {
    const news = { projectId, event: stateEvents[state], name, id, message, trigger: name, triggerId: id };
    await notify(change, news, rulesOf(trigger));
  }
  return updated;
}
