import { hash } from 'node:crypto';
import { encodeRequest, type InferRequest, type InferResponse, type Tensor } from '@slipway/inference';
import type { EndpointRoute } from '@slipway/specs';
import type { ReplicaReply, ReplicaRequest } from './contract.ts';

/** The key, the entry and the objects around the data. */
const ENTRY_BYTES = 1024;

type Answer = InferResponse | ReplicaReply;

interface Entry {
  key: string;
  answer: Answer;
  bytes: number;
  storedAt: number;
  owner: ResponseCache;
}

/** Requests that differ only in their id, or in how they are written, have one key. */
export function tensorKey(revision: number, request: InferRequest): string {
  return `${revision} ${hash('sha256', encodeRequest({ ...request, id: undefined }, true).body, 'base64')}`;
}

export function rawKey(revision: number, { path, headers, body = '' }: ReplicaRequest): string {
  return `${revision} ${path} ${hash('sha256', JSON.stringify(headers ?? {}), 'base64')}${hash('sha256', body, 'base64')}`;
}

export function bytesOfTensors(tensors: Tensor[]): number {
  let bytes = 0;
  for (const { data } of tensors) {
    if (Array.isArray(data)) for (const value of data) bytes += 32 + 2 * value.length;
    else bytes += data.byteLength;
  }
  return bytes;
}

function bytesOf(answer: Answer): number {
  if ('body' in answer) return answer.body.length;
  const described = answer.outputs.map(({ name, shape, parameters }) => [name, shape, parameters]);
  return bytesOfTensors(answer.outputs) + JSON.stringify([answer.parameters, described]).length;
}

/** What all of a router's caches hold together. A set keeps the order of insertion, so its first is the least used. */
export class CachePool {
  readonly limit: number;
  readonly entries = new Set<Entry>();
  used = 0;

  constructor(limit: number) {
    this.limit = limit;
  }
}

/** One endpoint's answers, of which the least recently used go first. */
export class ResponseCache {
  readonly #pool: CachePool;
  readonly #entries = new Map<string, Entry>();
  #used = 0;

  constructor(pool: CachePool) {
    this.#pool = pool;
  }

  get(key: string, ttlMs: number): Answer | undefined {
    const entry = this.#entries.get(key);
    if (!entry) return undefined;
    this.#remove(entry);
    if (performance.now() - entry.storedAt >= ttlMs) return undefined;
    this.#add(entry);
    return entry.answer;
  }

  set(key: string, given: Answer, { maxBytes }: NonNullable<EndpointRoute['cache']>): void {
    const bytes = ENTRY_BYTES + bytesOf(given);
    if (bytes > Math.min(maxBytes, this.#pool.limit)) return;
    const earlier = this.#entries.get(key);
    if (earlier) this.#remove(earlier);
    // A body may be a small view of a large buffer, which it would keep alive.
    const answer = 'body' in given ? { ...given, body: Buffer.from(new Uint8Array(given.body).buffer) } : given;
    this.#add({ key, answer, bytes, storedAt: performance.now(), owner: this });
    this.shrinkTo(maxBytes);
    for (const entry of this.#pool.entries) {
      if (this.#pool.used <= this.#pool.limit) break;
      entry.owner.#remove(entry);
    }
  }

  shrinkTo(maxBytes: number): void {
    for (const entry of this.#entries.values()) {
      if (this.#used <= maxBytes) break;
      this.#remove(entry);
    }
  }

  #add(entry: Entry): void {
    this.#entries.set(entry.key, entry);
    this.#pool.entries.add(entry);
    this.#used += entry.bytes;
    this.#pool.used += entry.bytes;
  }

  #remove(entry: Entry): void {
    this.#entries.delete(entry.key);
    this.#pool.entries.delete(entry);
    this.#used -= entry.bytes;
    this.#pool.used -= entry.bytes;
  }
}
