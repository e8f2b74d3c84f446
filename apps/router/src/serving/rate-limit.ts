import type { EndpointRoute } from '@slipway/specs';

/** Beyond this the caller who has been quiet for longest is forgotten, and starts afresh. */
const MAX_CALLERS = 10_000;

/** A token bucket for each caller of one endpoint. */
export class RateLimiter {
  readonly #buckets = new Map<string, { tokens: number; at: number }>();

  /** 0 if the request may go ahead, or else the milliseconds until one may. */
  take(caller: string, { perSecond, burst }: NonNullable<EndpointRoute['rateLimit']>, now: number): number {
    const bucket = this.#buckets.get(caller) ?? { tokens: burst, at: now };
    // A map keeps the order of insertion, so its first key is the quietest.
    this.#buckets.delete(caller);
    if (this.#buckets.size >= MAX_CALLERS) this.#buckets.delete(this.#buckets.keys().next().value as string);
    this.#buckets.set(caller, bucket);

    bucket.tokens = Math.min(burst, bucket.tokens + ((now - bucket.at) * perSecond) / 1000);
    bucket.at = now;
    if (bucket.tokens < 1) return ((1 - bucket.tokens) * 1000) / perSecond;
    bucket.tokens--;
    return 0;
  }
}
