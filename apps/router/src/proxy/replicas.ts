import { Pool } from 'undici';

const CONNECT_TIMEOUT_MS = 2000;
/** A dead replica has nothing to do, so without this it would always look like the best choice. */
const AVOID_MS = 2000;
const AVOIDED_LOAD = 1e9;

export class Replica {
  readonly origin: string;
  readonly pool: Pool;
  inFlight = 0;
  #avoidUntil = 0;

  constructor(origin: string) {
    this.origin = origin;
    // Each call has one deadline of its own, in place of undici's two.
    this.pool = new Pool(origin, { connectTimeout: CONNECT_TIMEOUT_MS, headersTimeout: 0, bodyTimeout: 0 });
  }

  /** True when this is news: the replica was not being avoided already. */
  markFailed(): boolean {
    const now = performance.now();
    const news = now >= this.#avoidUntil;
    this.#avoidUntil = now + AVOID_MS;
    return news;
  }

  loadAt(now: number): number {
    return this.inFlight + (now < this.#avoidUntil ? AVOIDED_LOAD : 0);
  }
}

/** The connections to model servers, and how busy each is. */
export class Replicas {
  readonly #byOrigin = new Map<string, Replica>();

  /** The replica with the fewest calls under way. */
  leastBusy(origins: readonly string[], except: readonly string[]): Replica | undefined {
    const now = performance.now();
    // A random start shares out ties.
    const start = Math.floor(Math.random() * origins.length);
    let best: Replica | undefined;
    for (let step = 0; step < origins.length; step++) {
      const origin = origins[(start + step) % origins.length] as string;
      if (except.includes(origin)) continue;
      const replica = this.#byOrigin.get(origin) ?? this.#add(origin);
      if (!best || replica.loadAt(now) < best.loadAt(now)) best = replica;
    }
    return best;
  }

  /** Closes the connections to every other replica, once their calls have ended. */
  keepOnly(origins: ReadonlySet<string>): void {
    for (const [origin, replica] of this.#byOrigin) {
      if (origins.has(origin)) continue;
      this.#byOrigin.delete(origin);
      replica.pool.close(() => {});
    }
  }

  #add(origin: string): Replica {
    const replica = new Replica(origin);
    this.#byOrigin.set(origin, replica);
    return replica;
  }
}
