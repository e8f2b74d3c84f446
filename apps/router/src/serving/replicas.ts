import { Pool } from 'undici';

const CONNECT_TIMEOUT_MS = 2000;
/** A dead replica has nothing to do, so without this it would always look like the best choice. */
const AVOID_MS = 2000;
const AVOIDED_LOAD = 1e9;
/** A model spills over to a shared server's next replica, which then has to load it too, only beyond both of these. */
const SPILL_CALLS = 8;
const SPILL_RATIO = 2;

export class Replica {
  readonly origin: string;
  readonly pool: Pool;
  inFlight = 0;
  /** Set while it is not in the table. */
  onIdle: (() => void) | undefined;
  #avoidUntil = 0;

  constructor(origin: string) {
    this.origin = origin;
    // Each call has one deadline of its own, in place of undici's two.
    this.pool = new Pool(origin, { connectTimeout: CONNECT_TIMEOUT_MS, headersTimeout: 0, bodyTimeout: 0 });
  }

  get load(): number {
    const avoided = this.#avoidUntil > 0 && performance.now() < this.#avoidUntil;
    return this.inFlight + (avoided ? AVOIDED_LOAD : 0);
  }

  release(): void {
    if (--this.inFlight === 0) this.onIdle?.();
  }

  /** True when this is news: the replica was not being avoided already. */
  markFailed(): boolean {
    const now = performance.now();
    const news = now >= this.#avoidUntil;
    this.#avoidUntil = now + AVOID_MS;
    return news;
  }
}

/** The connections to model servers, and how busy each is. */
export class Replicas {
  readonly #byOrigin = new Map<string, Replica>();
  readonly #onDrained: () => void;

  constructor(onDrained: () => void) {
    this.#onDrained = onDrained;
  }

  /** The replica with the fewest calls under way. */
  leastBusy(origins: readonly string[], except: readonly string[]): Replica | undefined {
    // A random start shares out ties.
    const start = Math.floor(Math.random() * origins.length);
    let best: Replica | undefined;
    for (let step = 0; step < origins.length; step++) {
      const origin = origins[(start + step) % origins.length] as string;
      if (except.includes(origin)) continue;
      const replica = this.at(origin);
      if (!best || replica.load < best.load) best = replica;
    }
    return best;
  }

  /** The first in the given order that is not much busier than the least busy. */
  firstWithRoom(origins: readonly string[], except: readonly string[]): Replica | undefined {
    const least = this.leastBusy(origins, except);
    const bound = Math.max(SPILL_CALLS, SPILL_RATIO * (least?.inFlight ?? 0));
    const origin = origins.find((origin) => !except.includes(origin) && this.at(origin).load < bound);
    return origin ? this.at(origin) : least;
  }

  at(origin: string): Replica {
    const known = this.#byOrigin.get(origin);
    if (known) return known;
    const replica = new Replica(origin);
    this.#byOrigin.set(origin, replica);
    return replica;
  }

  isIdle(origin: string): boolean {
    return !this.#byOrigin.get(origin)?.inFlight;
  }

  /** Closes the connections to every other replica, once their calls have ended. */
  keepOnly(origins: ReadonlySet<string>): void {
    for (const [origin, replica] of this.#byOrigin) {
      replica.onIdle = origins.has(origin) ? undefined : () => this.#remove(replica);
      if (replica.inFlight === 0) replica.onIdle?.();
    }
  }

  #remove(replica: Replica): void {
    this.#byOrigin.delete(replica.origin);
    replica.pool.close(() => {});
    this.#onDrained();
  }
}
