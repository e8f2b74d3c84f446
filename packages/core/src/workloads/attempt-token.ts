import { createHmac, timingSafeEqual } from 'node:crypto';
import type { Attempt, Workload } from '@slipway/db';
import type { Keys } from '@slipway/service';
import { SlipwayError } from '@slipway/specs';
import type { Core } from '../core.ts';

const PREFIX = 'swa_';

/** A runner, as proven by its attempt's token. It may act on that attempt and on nothing else. */
export type Runner = Pick<Attempt, 'id' | 'workloadId' | 'number' | 'admittedAt' | 'startedAt'> & {
  workload: Workload;
};

/** Derived, not stored, so any worker can launch the same attempt again with the same token. */
export function attemptToken(keys: Keys, attemptId: string): string {
  return `${PREFIX}${attemptId}.${createHmac('sha256', keys.attempts).update(attemptId).digest('base64url')}`;
}

/** What a worker shows the gateway. No attempt has this id. */
export const workerToken = (keys: Keys): string => attemptToken(keys, 'worker');

export function isAttemptToken(token: string): boolean {
  return token.startsWith(PREFIX);
}

export async function authenticateRunner({ db, keys }: Core, token: string): Promise<Runner> {
  const id = token.slice(PREFIX.length, token.indexOf('.'));
  const given = Buffer.from(token);
  const expected = Buffer.from(attemptToken(keys, id));
  const genuine = given.length === expected.length && timingSafeEqual(given, expected);
  // One statement, since every call of every runner begins with it.
  const [found] = genuine
    ? await db.$queryRaw<(Workload & { number: number; began: Date; ran: Date | null })[]>`
        SELECT w.*, number, a."admittedAt" AS began, a."startedAt" AS ran
        FROM "Attempt" a JOIN "Workload" w ON w.id = "workloadId" WHERE a.id = ${id} AND a."finishedAt" IS NULL`
    : [];
  if (!found) throw new SlipwayError('UNAUTHENTICATED', 'This is not the token of a running workload.');
  const { number, began, ran, ...workload } = found;
  return { id, workloadId: workload.id, number, admittedAt: began, startedAt: ran, workload };
}
