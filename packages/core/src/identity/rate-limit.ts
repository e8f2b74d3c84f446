import type { Queries, RateLimit } from '@slipway/db';
import { formatSeconds, SlipwayError } from '@slipway/specs';

const WINDOW_SECONDS = 15 * 60;

/** Counts one more under `key`, and tells how many that makes in the current quarter of an hour. */
export async function countAttempt(db: Queries, key: string): Promise<RateLimit> {
  const [window] = await db.$queryRaw<[RateLimit]>`
    INSERT INTO "RateLimit" AS old VALUES (${key}, 1, now() + make_interval(secs => ${WINDOW_SECONDS}))
    ON CONFLICT (key) DO UPDATE SET
      count = CASE WHEN old."resetsAt" <= now() THEN 1 ELSE old.count + 1 END,
      "resetsAt" = CASE WHEN old."resetsAt" <= now() THEN excluded."resetsAt" ELSE old."resetsAt" END
    RETURNING *`;
  return window;
}

/**
 * Runs a password check unless there were too many wrong ones. The tight limit is per user and address, so that a
 * stranger cannot lock someone out with a few guesses; the loose ones catch guessing that is spread out.
 */
export async function limitGuesses(
  db: Queries,
  username: string,
  address: string,
  guess: () => Promise<boolean>,
): Promise<boolean> {
  const user = username.slice(0, 128);
  const from = address.slice(0, 64);
  const limits = [
    { key: `pair ${from} ${user}`, most: 10 },
    { key: `address ${from}`, most: 100 },
    { key: `user ${user}`, most: 100 },
  ];
  for (const { key, most } of limits) {
    // Counted before the check, so that simultaneous guesses cannot all slip under the limit.
    const window = await countAttempt(db, key);
    if (window.count > most) {
      const wait = formatSeconds(Math.ceil((window.resetsAt.getTime() - Date.now()) / 60_000) * 60);
      throw new SlipwayError('RATE_LIMITED', `Too many wrong passwords. Try again in ${wait}.`);
    }
  }
  if (!(await guess())) return false;
  for (const { key } of limits) await db.rateLimit.updateMany({ where: { key }, data: { count: { decrement: 1 } } });
  return true;
}
