/** For tests that choose the order in which two parties take their steps. */
import { expect, vi } from 'vitest';

export function gate() {
  const [reached, opened] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
  function pass() {
    reached.resolve();
    return opened.promise;
  }
  return { reached: reached.promise, open: opened.resolve, pass };
}

/** `target`, except that calls of `method` first wait at the gate. */
export function stoppingAt(target: object, method: string, { pass }) {
  return new Proxy(target, {
    get: (_, key) => (key === method ? (...args) => pass().then(() => target[key](...args)) : target[key]),
  });
}

/** Resolves once a transaction is blocked by another's lock. */
export const someoneWaits = (db) =>
  vi.waitFor(async () => expect(await db.$queryRaw`SELECT pid FROM pg_locks WHERE NOT granted`).not.toEqual([]), {
    timeout: 20_000,
    interval: 10,
  });
