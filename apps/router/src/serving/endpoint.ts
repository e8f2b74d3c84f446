import type { DeploymentRoute, TargetRoute } from '@slipway/specs';
import { LoadMeter, RevisionStats } from '../telemetry/stats.ts';
import { ResponseCache } from './cache.ts';
import { tooSlow } from './explain.ts';
import { MemoryShare } from './memory.ts';
import { RateLimiter } from './rate-limit.ts';
import type { SharedParts } from './shared-parts.ts';
import { Target } from './target.ts';
import { Work } from './work.ts';

/** Long enough for Prometheus to see a revision's last counts. */
const KEEP_STATS_MS = 600_000;

/** What a router keeps of a deployment that has been called. It outlasts tables. */
export class Endpoint {
  readonly parts: SharedParts;
  readonly share: MemoryShare;
  readonly cache: ResponseCache;
  readonly limiter = new RateLimiter();
  readonly load = new LoadMeter();
  /** By revision, and under 0 for requests that reached none. */
  readonly stats = new Map<number, RevisionStats>();
  route: DeploymentRoute;
  deleted = false;
  /** Admitted calls. */
  underWay = 0;
  /** A shadow's copies under way. */
  copies = 0;
  copiedBytes = 0;
  readonly #targets = new Map<number, Target>();
  readonly #held = new Set<() => void>();

  constructor(parts: SharedParts, route: DeploymentRoute) {
    this.parts = parts;
    this.route = route;
    this.share = new MemoryShare(parts.memory);
    this.cache = new ResponseCache(parts.caches);
  }

  get held(): number {
    return this.#held.size;
  }

  update(route: DeploymentRoute | undefined): void {
    this.deleted = !route;
    this.route = route ?? { ...this.route, targets: [], holdMs: 0 };
    this.cache.shrinkTo(route?.endpoint.cache?.maxBytes ?? 0);
    for (const [revision, target] of this.#targets) {
      const current = this.routeOf(revision);
      target.update(current);
      if (!current) this.#targets.delete(revision);
    }
    const now = performance.now();
    for (const [revision, stats] of this.stats) {
      const outdated = revision > 0 && this.route.targets.length > 0 && !this.routeOf(revision);
      if (outdated && this.underWay === 0 && now - stats.lastAt > KEEP_STATS_MS) this.stats.delete(revision);
    }
    for (const wake of this.#held) wake();
  }

  routeOf(revision: number): TargetRoute | undefined {
    return this.route.targets.find((target) => target.revision === revision);
  }

  targetFor(route: TargetRoute): Target {
    const known = this.#targets.get(route.revision);
    if (known) return known;
    const target = new Target(this, route);
    this.#targets.set(route.revision, target);
    return target;
  }

  statsOf(revision: number): RevisionStats {
    const known = this.stats.get(revision);
    if (known) return known;
    const stats = new RevisionStats();
    this.stats.set(revision, stats);
    return stats;
  }

  /** Work that is no single caller's, under the endpoint's limits of time and memory. */
  startWork(id: string): Work {
    const work = new Work(id, this.share);
    const { name, endpoint } = this.route;
    work.limitTime(endpoint.timeoutMs, () => tooSlow(name, endpoint.timeoutMs));
    return work;
  }

  /** Holds a call until a table makes `isOver` true. The gateway hears of it at once, as it may have to start a replica. */
  async hold(work: Work, isOver: () => boolean): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<void>();
    const wake = (): void => void (isOver() && resolve());
    this.#held.add(wake);
    this.parts.reporter.watch(this);
    if (this.#held.size === 1) this.parts.reporter.hurry();
    try {
      await work.within(promise);
    } finally {
      this.#held.delete(wake);
    }
  }
}
