/** Which slots of a schedule fire at a given moment, and which are given up. */
import { firstSlotOf, lastSlotsOf, type TriggerSpec, triggerDefaults } from '@slipway/specs/triggers';

/** A slot is missed once it is this late, or the next one is due. */
export const GRACE_MS = 5 * 60_000;

export interface Due {
  onTime: number[];
  /** Missed, and made up for. */
  late: number[];
  /** The last of those that are given up. */
  lastMissed: number | undefined;
  next: number | undefined;
}

/** `first` is the earliest slot that has not been dealt with. */
export function planDue(spec: TriggerSpec, first: number, now: number): Due {
  const { catchUp = triggerDefaults.catchUp, catchUpLimit = triggerDefaults.catchUpLimit } = spec;
  const slots = lastSlotsOf(spec, first, now, catchUp === 'all' ? catchUpLimit + 2 : 2);
  const onTime = now - (slots.at(-1) ?? 0) <= GRACE_MS ? slots.splice(-1) : [];
  const kept = { none: 0, latest: 1 - onTime.length, all: catchUpLimit }[catchUp];
  const late = slots.splice(Math.max(0, slots.length - kept));
  return { onTime, late, lastMissed: slots.at(-1), next: firstSlotOf(spec, now + 1) };
}
