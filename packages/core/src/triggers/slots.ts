/** Turns a locked trigger's slots into firings, and moves `nextSlot` past them in the same transaction. */
import type { FiringCause, Trigger } from '@slipway/db';
import { setNamesOf, slotsOf } from '@slipway/specs/triggers';
import type { Change } from '../change.ts';
import { planDue } from './due.ts';
import { addFirings, BACKLOG, type Occasion, roomFor, skipped } from './firings.ts';
import { triggerSpecOf } from './trigger.ts';

/** How many of a backfill's firings are written at a time. */
export const PAGE_SIZE = 200;

export const slotKey = (slot: number): string => new Date(slot).toISOString();

const occasionsOf = (slots: number[], cause: FiringCause): Occasion[] =>
  slots.map((slot) => ({ key: slotKey(slot), cause, logicalTime: new Date(slot) }));

function moveOn({ db }: Change, { id }: Trigger, next: number | undefined): Promise<Trigger> {
  return db.trigger.update({ where: { id }, data: { nextSlot: next === undefined ? null : new Date(next) } });
}

async function recordDue(change: Change, trigger: Trigger, first: number): Promise<Trigger> {
  const now = Date.now();
  if (first > now) return trigger;
  const { onTime, late, lastMissed, next } = planDue(triggerSpecOf(trigger), first, now);
  if (lastMissed !== undefined) {
    const others = lastMissed > first ? `, as were all from ${slotKey(first)} on` : '';
    await addFirings(
      change,
      trigger,
      occasionsOf([lastMissed], 'SCHEDULE'),
      skipped('MISSED', `It was missed${others}.`),
    );
  }
  const due = [...occasionsOf(late, 'CATCH_UP'), ...occasionsOf(onTime, 'SCHEDULE')];
  const room = await roomFor(change, trigger);
  await addFirings(change, trigger, due.slice(0, room));
  await addFirings(change, trigger, due.slice(room), BACKLOG);
  return moveOn(change, trigger, next);
}

async function recordPage(change: Change, trigger: Trigger, first: number): Promise<Trigger> {
  const where = { triggerId: trigger.id };
  if ((await change.db.firing.count({ where: { ...where, state: 'PENDING' } })) > PAGE_SIZE / 2) return trigger;
  const spec = triggerSpecOf(trigger);
  const sets = setNamesOf(spec);
  const size = Math.floor(PAGE_SIZE / sets.length);
  const slots = [...slotsOf(spec, first).take(size + 1)];
  const page = occasionsOf(slots.slice(0, size), 'BACKFILL');
  if ((await addFirings(change, trigger, page)).length < page.length * sets.length) {
    // They fired before the window was changed, and are part of this one too.
    await change.db.firing.updateMany({
      where: { ...where, key: { in: page.map(({ key }) => key) }, parameterSet: { in: sets } },
      data: { isCounted: true },
    });
  }
  // Another page may be needed at once, if few of these were new.
  change.ring('trigger', trigger.id);
  return moveOn(change, trigger, slots[size]);
}

export async function recordSlots(change: Change, trigger: Trigger): Promise<Trigger> {
  if (!trigger.nextSlot) return trigger;
  return (trigger.kind === 'BACKFILL' ? recordPage : recordDue)(change, trigger, trigger.nextSlot.getTime());
}
