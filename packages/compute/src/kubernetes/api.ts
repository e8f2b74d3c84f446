/** The few calls that Slipway makes, as plain JSON, so that what is read looks the same as what is watched. */
import { setTimeout as delay } from 'node:timers/promises';
import {
  HttpMethod,
  IsomorphicFetchHttpLibrary,
  KubeConfig,
  type KubernetesListObject,
  type KubernetesObject,
  RequestContext,
  type V1Status,
} from '@kubernetes/client-node';
import { type Kind, type ObjectOf, pathOf, type Ref, refOf } from './kinds.ts';

export const FIELD_MANAGER = 'slipway';

const TIMEOUT_MS = 30_000;
const MAX_TRIES = 6;
const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 10_000;
const CONNECTION_LIFE_MS = 60_000;
const PAGE_SIZE = 500;

/** The API server's own answer to a call that it would not carry out. */
export class ApiError extends Error {
  override readonly name = 'ApiError';
  readonly code: number;

  constructor(code: number, message: string) {
    super(message);
    this.code = code;
  }
}

function messageIn(text: string): string {
  try {
    return (JSON.parse(text) as V1Status).message ?? text;
  } catch {
    return text;
  }
}

/** At least what the server asks for, and spread out, so that workers do not all come back at once. */
export function pauseBefore(tries: number, retryAfter?: string): number {
  const growing = Math.min(FIRST_PAUSE_MS * 2 ** (tries - 1), LONGEST_PAUSE_MS);
  return Math.max(growing, (Number(retryAfter) || 0) * 1000) * (1 + Math.random() / 4);
}

function unlessMissing(error: unknown): null {
  if (error instanceof ApiError && error.code === 404) return null;
  throw error;
}

/** The given file; else the pod's service account; else what kubectl would use. */
export function loadConfig(file: string | undefined): KubeConfig {
  const config = new KubeConfig();
  if (file) config.loadFromFile(file);
  else config.loadFromDefault();
  return config;
}

export class Api {
  readonly config: KubeConfig;
  readonly #http = new IsomorphicFetchHttpLibrary();
  #connections: { dispatcher: ReturnType<RequestContext['getDispatcher']>; until: number } | null = null;

  constructor(config: KubeConfig) {
    this.config = config;
  }

  get<K extends Kind>(ref: Ref<K>): Promise<ObjectOf<K> | null> {
    return this.#call<ObjectOf<K>>(HttpMethod.GET, pathOf(ref)).catch(unlessMissing);
  }

  async list<K extends Kind>(
    kind: K,
    labelSelector: string,
    namespace?: string,
    fieldSelector = '',
  ): Promise<KubernetesListObject<ObjectOf<K>>> {
    const items: ObjectOf<K>[] = [];
    for (let next = ''; ; ) {
      const query = new URLSearchParams({ labelSelector, fieldSelector, limit: String(PAGE_SIZE), continue: next });
      const path = `${pathOf({ kind, namespace })}?${query}`;
      const page = await this.#call<KubernetesListObject<ObjectOf<K>>>(HttpMethod.GET, path);
      items.push(...page.items);
      // The library's type spells this field `_continue`, after a renaming that plain JSON does not go through.
      next = (page.metadata as { continue?: string } | undefined)?.continue ?? '';
      if (!next) return { ...page, items };
    }
  }

  /** Server-side apply, which takes back any of the object's fields that someone else has set. */
  apply<T extends KubernetesObject>(object: T): Promise<T> {
    const path = `${pathOf(refOf(object))}?force=true&fieldManager=${FIELD_MANAGER}`;
    return this.#call(HttpMethod.PATCH, path, object, 'application/apply-patch+yaml');
  }

  /** Unlike `apply`, this also drops the fields that someone else has added. */
  replace<T extends KubernetesObject>(object: T): Promise<T> {
    return this.#call(HttpMethod.PUT, `${pathOf(refOf(object))}?fieldManager=${FIELD_MANAGER}`, object);
  }

  async patch(ref: Ref, change: object): Promise<void> {
    const path = `${pathOf(ref)}?fieldManager=${FIELD_MANAGER}`;
    await this.#call(HttpMethod.PATCH, path, change, 'application/merge-patch+json').catch(unlessMissing);
  }

  async delete(ref: Ref, gracePeriodSeconds?: number): Promise<void> {
    const options = { propagationPolicy: 'Background', gracePeriodSeconds };
    await this.#call(HttpMethod.DELETE, pathOf(ref), options).catch(unlessMissing);
  }

  async #call<T>(method: HttpMethod, path: string, body?: object, type = 'application/json'): Promise<T> {
    for (let tries = 1; ; tries++) {
      const { status, text, retryAfter } = await this.#send(method, path, body, type).catch((error: Error) => {
        this.#connections = null;
        const cause = error.cause instanceof Error ? error.cause : error;
        throw new Error(`The Kubernetes API did not answer: ${cause.message}`);
      });
      if (status < 300) return JSON.parse(text) as T;
      if (status !== 429 || tries === MAX_TRIES) throw new ApiError(status, messageIn(text));
      await delay(pauseBefore(tries, retryAfter));
    }
  }

  async #send(
    method: HttpMethod,
    path: string,
    body: object | undefined,
    type: string,
  ): Promise<{ status: number; text: string; retryAfter: string | undefined }> {
    const request = new RequestContext(this.config.getCurrentCluster()?.server + path, method);
    await this.config.applySecurityAuthentication(request);
    // The library would open a connection for each call. They are still renewed, since certificates rotate.
    if (!this.#connections || this.#connections.until < Date.now()) {
      this.#connections = { dispatcher: request.getDispatcher(), until: Date.now() + CONNECTION_LIFE_MS };
    }
    if (this.#connections.dispatcher) request.setDispatcher(this.#connections.dispatcher);
    request.setSignal(AbortSignal.timeout(TIMEOUT_MS));
    if (body) {
      request.setHeaderParam('content-type', type);
      request.setBody(JSON.stringify(body));
    }
    const response = await this.#http.send(request).toPromise();
    const retryAfter = response.headers['retry-after'];
    return { status: response.httpStatusCode, text: await response.body.text(), retryAfter };
  }
}
