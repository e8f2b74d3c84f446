import { setTimeout as delay } from 'node:timers/promises';
import { type KubernetesObject, ListWatch, Watch } from '@kubernetes/client-node';
import { type Api, pauseBefore } from './api.ts';
import { type Kind, type ObjectOf, pathOf } from './kinds.ts';

const RECONNECT_MS = 500;
/** Bookmarks come every minute, so a watch that is silent for longer has lost its connection. */
const SILENCE_MS = 90_000;

/** Asks for bookmarks, which keep a quiet watch's place from expiring, and ends with `closing` whenever that comes. */
class BookmarkedWatch extends Watch {
  closing = new AbortController();

  override async watch(...[path, query, onEvent, onEnd]: Parameters<Watch['watch']>): Promise<AbortController> {
    if (this.closing.signal.aborted) return new AbortController();
    const request = await super.watch(path, { ...query, allowWatchBookmarks: true }, onEvent, onEnd);
    if (this.closing.signal.aborted) request.abort();
    return request;
  }
}

export interface InformerEvents<T> {
  onChange(object: T, deleted: boolean): void;
  onError(error: unknown): void;
}

/**
 * A live copy of every object of one kind that has the installation's label. The library lists again after 410 Gone,
 * but gives up on any other error, so this starts it again from where it was.
 */
export class Informer<K extends Kind> {
  readonly #cache: ListWatch<ObjectOf<K> & KubernetesObject>;
  readonly #watch: BookmarkedWatch;
  readonly #listed = Promise.withResolvers<void>();
  #failures = 0;

  constructor(api: Api, kind: K, selector: string, events: InformerEvents<ObjectOf<K>>) {
    this.#watch = Object.assign(new BookmarkedWatch(api.config), { requestTimeoutMs: SILENCE_MS });
    const { signal } = this.#watch.closing;
    const pause = (ms: number): Promise<void> => delay(ms, undefined, { signal }).catch(() => {});
    const list = async (): ReturnType<Api['list']> => {
      const found = await api.list(kind, selector);
      // The library fills the cache right after this returns.
      setImmediate(this.#listed.resolve);
      return found;
    };
    this.#cache = new ListWatch(pathOf({ kind }), this.#watch, list as never, false, selector, undefined, {
      delayFn: () => pause(RECONNECT_MS),
    });
    for (const verb of ['add', 'update', 'delete'] as const) {
      this.#cache.on(verb, (object: ObjectOf<K>) => {
        this.#failures = 0;
        if (!signal.aborted) events.onChange(object, verb === 'delete');
      });
    }
    const failed = async (error: unknown): Promise<void> => {
      if (signal.aborted) return;
      this.#listed.reject(error);
      events.onError(error);
      await pause(pauseBefore(++this.#failures));
      if (!signal.aborted) await this.#cache.start().catch(failed);
    };
    this.#cache.on('error', failed);
    this.#cache.start().catch(failed);
  }

  /** Resolves once the copy is complete, and rejects if the first listing fails. */
  get listed(): Promise<void> {
    return this.#listed.promise;
  }

  get(name: string, namespace?: string): ObjectOf<K> | undefined {
    return this.#cache.get(name, namespace);
  }

  list(namespace?: string): readonly ObjectOf<K>[] {
    return this.#cache.list(namespace);
  }

  close(): Promise<void> {
    this.#watch.closing.abort();
    return this.#cache.stop();
  }
}
