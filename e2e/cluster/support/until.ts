import { setTimeout as delay } from 'node:timers/promises';

/** Asks until the answer is truthy, for set-up code that runs outside a test and so has no `expect.poll`. */
export async function until<T>(what: string, look: () => T | Promise<T>, timeoutMs = 180_000): Promise<T> {
  let cause: unknown;
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await delay(250)) {
    try {
      const found = await look();
      if (found) return found;
    } catch (error) {
      cause = error;
    }
  }
  throw new Error(`Gave up waiting for ${what}. ${cause ?? ''}`);
}
