import { isRace, type Queries } from '@slipway/db';
import type { Keys } from '@slipway/service';
import { SlipwayError } from '@slipway/specs';
import type { Actor, Caller } from './access/actor.ts';
import type { Core } from './core.ts';
import { EVENT_CHANNEL, type PlatformEvent } from './events/events.ts';
import type { Ring, Subject } from './queue/doorbell.ts';

/** A transaction, with what should follow if it commits. */
export interface Change {
  db: Queries;
  /** At once, or not before `at`. */
  ring(subject: Subject, id: string, at?: Date): void;
  announce(event: PlatformEvent): void;
}

export interface AuditEntry {
  action: string;
  kind: string;
  name: string;
  project?: string | undefined;
  /** Never a secret's value. */
  before?: object | undefined;
  after?: object | undefined;
}

export interface UserChange extends Change, Caller {
  keys: Keys;
  audit(entry: AuditEntry): Promise<void>;
}

/** A row changed between reading it and writing it. */
export class StaleError extends Error {
  override readonly name = 'StaleError';
}

const MAX_TRIES = 6;

/** Runs `work` in a transaction, and again if it loses a race, so `work` must touch nothing but the database. */
export async function transact<T>(core: Core, work: (change: Change) => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    const rings = new Map<string, Ring>();
    const events = new Set<string>();
    try {
      const result = await core.db.$transaction(
        async (db) => {
          const value = await work({
            db,
            ring: (subject, id, at) => rings.set(`${subject}/${id}/${at?.getTime()}`, { subject, id, at }),
            announce: (event) => events.add(JSON.stringify(event)),
          });
          if (events.size > 0) {
            await db.$executeRaw`SELECT pg_notify(${EVENT_CHANNEL}, event) FROM unnest(${[...events]}::text[]) AS event`;
          }
          return value;
        },
        { maxWait: 30_000, timeout: 120_000 },
      );
      await core.doorbell.ring([...rings.values()]);
      return result;
    } catch (error) {
      if (!(error instanceof StaleError || isRace(error))) throw error;
      if (tries < MAX_TRIES) continue;
      core.log.warn({ err: error }, 'a transaction kept losing races');
      throw new SlipwayError('CONFLICT', 'Others are changing the same thing at this moment. Try again.');
    }
  }
}

/** For a change by someone who is not signed in yet. Everything else has `UserChange.audit`. */
export async function auditAs({ db, announce }: Change, actor: string, entry: AuditEntry): Promise<void> {
  await db.auditEvent.create({ data: { ...entry, actor }, select: { id: true } });
  announce({ kind: 'PLATFORM' });
}

export function asUser(change: Change, actor: Actor, keys: Keys): UserChange {
  return { ...change, actor, keys, audit: (entry) => auditAs(change, actor.username, entry) };
}

export function transactAs<T>(core: Core, actor: Actor, work: (change: UserChange) => Promise<T>): Promise<T> {
  return transact(core, (change) => work(asUser(change, actor, core.keys)));
}

/** Carries a rehearsal's result out through the rollback. */
class Rehearsed extends Error {}

/** Does all of `work`, and then undoes it. */
export function rehearseAs<T>(core: Core, actor: Actor, work: (change: UserChange) => Promise<T>): Promise<T> {
  return transactAs<never>(core, actor, async (change) => {
    throw new Rehearsed('rehearsed', { cause: await work(change) });
  }).catch((error: unknown) => (error instanceof Rehearsed ? (error.cause as T) : Promise.reject(error)));
}

/** Makes transactions that name the same key take turns, for things that have no row to lock yet. */
export async function takeTurn(db: Queries, ...key: string[]): Promise<void> {
  await db.$executeRaw`SELECT pg_advisory_xact_lock(hashtextextended(${key.join('/')}, 0))`;
}
