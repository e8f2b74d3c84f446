import { SlipwayError } from '@slipway/specs/errors';
import { encodePath, normalizeFilePath, normalizePath } from '@slipway/specs/paths';
import { print } from 'graphql';
import { fromGraphqlError, fromResponse, type GraphqlError, unreachable } from './errors.ts';
import { graphql, type ResultOf, type TadaDocumentNode } from './graphql.ts';
import { follow, type SubscribeOptions } from './subscribe.ts';

export interface ClientOptions {
  /** The gateway, such as `http://127.0.0.1:3000`. Left out in the portal, where it is the page's own origin. */
  url?: string;
  /** An API token. Left out in the portal, where the session cookie stands in. */
  token?: string;
  headers?: Record<string, string>;
}

export interface RequestOptions {
  signal?: AbortSignal;
}

/** A `Blob` (a browser's `File`, or Node's `openAsBlob`) and a stream are sent without being held in memory. */
export type Bytes = Blob | ReadableStream<Uint8Array> | Uint8Array<ArrayBuffer> | string;

export interface StoredBytes {
  digest: string;
  size: number;
}

type Arguments<Variables, Options> =
  Record<string, never> extends Variables
    ? [variables?: Variables, options?: Options]
    : [variables: Variables, options?: Options];

const LogSubscription = graphql(`
  subscription FollowLog($workload: ID!, $after: Int) {
    log(workload: $workload, after: $after) { lines { number time stream text replica } total ended }
  }
`);
export type LogPage = ResultOf<typeof LogSubscription>['log'];
export type LogLine = LogPage['lines'][number];

const JSON_HEADERS = { 'content-type': 'application/json' };

/** Slipway's API, for browsers and Node. Every failure is a `SlipwayError`. */
export class SlipwayClient {
  readonly url: string;
  readonly #headers: Record<string, string>;

  constructor({ url = '', token, headers }: ClientOptions = {}) {
    if (token && !/^[\x21-\x7e]+$/.test(token)) {
      throw new SlipwayError('BAD_USER_INPUT', 'token: has spaces or other characters that no token has.', 'token');
    }
    this.url = url.replace(/\/+$/, '');
    this.#headers = { ...headers, ...(token ? { authorization: `Bearer ${token}` } : {}) };
  }

  /** Runs a query or a mutation. */
  async request<Result, Variables>(
    document: TadaDocumentNode<Result, Variables>,
    ...[variables, options]: Arguments<NoInfer<Variables>, RequestOptions>
  ): Promise<Result> {
    const body = JSON.stringify({ query: print(document), variables });
    const response = await this.#send('/graphql', { method: 'POST', headers: JSON_HEADERS, body, ...options });
    const reply = (await response.json().catch(() => null)) as { data?: Result; errors?: GraphqlError[] } | null;
    options?.signal?.throwIfAborted();
    if (reply?.errors?.[0]) throw fromGraphqlError(reply.errors[0]);
    if (!reply?.data) throw new SlipwayError('UNAVAILABLE', `${response.url} did not answer as Slipway does.`);
    return reply.data;
  }

  /** Yields a subscription's events until it ends, and reconnects when the connection is lost. */
  subscribe<Result, Variables extends Record<string, unknown>>(
    document: TadaDocumentNode<Result, Variables>,
    variables: NoInfer<Variables> | (() => NoInfer<Variables>),
    options: SubscribeOptions = {},
  ): AsyncGenerator<Result> {
    const query = print(document);
    return follow<Result>(
      (init) => this.#send('/graphql', init),
      () => ({ query, variables: typeof variables === 'function' ? variables() : variables }),
      options,
    );
  }

  /** Yields a workload's log from line `after` on, each line once, until the workload has ended. */
  async *followLog(workload: string, options: SubscribeOptions & { after?: number } = {}): AsyncGenerator<LogPage> {
    let after = options.after ?? 0;
    for await (const { log } of this.subscribe(LogSubscription, () => ({ workload, after }), options)) {
      after = log.lines.at(-1)?.number ?? after;
      yield log;
    }
  }

  async uploadFile(
    project: string,
    path: string,
    bytes: Bytes,
    options?: RequestOptions,
  ): Promise<StoredBytes & { path: string }> {
    return this.#upload('PUT', fileUrl(project, path), bytes, options);
  }

  /** Stores bytes by their digest, for the mutation `createTree`. */
  uploadBlob(project: string, bytes: Bytes, options?: RequestOptions): Promise<StoredBytes> {
    return this.#upload('POST', `/api/blobs/${encodeURIComponent(project)}`, bytes, options);
  }

  /** Sends one part of a resumable upload. `uploadInParts` does all that it takes. */
  uploadPart(
    project: string,
    digest: string,
    part: number,
    bytes: Bytes,
    options?: RequestOptions,
  ): Promise<StoredBytes> {
    return this.#upload('PUT', `/api/uploads/${encodeURIComponent(project)}/${digest}/${part}`, bytes, options);
  }

  /** The response's `body` streams the file. */
  async downloadFile(project: string, path: string, options?: RequestOptions): Promise<Response> {
    return this.download(fileUrl(project, path), options);
  }

  /** Fetches what a `url` or `logUrl` field points at. */
  download(url: string, options?: RequestOptions & { headers?: Record<string, string> }): Promise<Response> {
    return this.#send(url, { ...options });
  }

  /**
   * Sends an Open Inference Protocol request straight to a deployment's `url`. Text in, text out, because
   * `JSON.parse` would round 64-bit integers.
   */
  async predict(deploymentUrl: string, body: string, options?: RequestOptions): Promise<string> {
    const init = { method: 'POST', headers: JSON_HEADERS, body, ...options };
    return (await this.#send(`${deploymentUrl}/infer`, init)).text();
  }

  /** Posts JSON to a trigger's webhook, with the headers that sign it. Returns what came of it, such as ACCEPTED. */
  async callWebhook(project: string, trigger: string, body: string, signed: Record<string, string>): Promise<string> {
    const path = `/api/hooks/${encodeURIComponent(project)}/${encodeURIComponent(trigger)}`;
    const response = await this.#send(path, { method: 'POST', headers: { ...JSON_HEADERS, ...signed }, body });
    const reply = (await response.json().catch(() => null)) as { result?: string } | null;
    if (!reply?.result) throw new SlipwayError('UNAVAILABLE', `${response.url} did not answer as Slipway does.`);
    return reply.result;
  }

  async #upload<Reply>(method: string, path: string, body: Bytes, options?: RequestOptions): Promise<Reply> {
    const headers = { 'content-type': 'application/octet-stream' };
    // To be able to follow a redirect, Node's fetch would keep a copy of the whole body.
    const init = { method, headers, body, duplex: 'half', redirect: 'error', window: null, ...options } as const;
    return (await (await this.#send(path, init)).json()) as Reply;
  }

  async #send(target: string, init: RequestInit): Promise<Response> {
    const url = target.startsWith('/') ? this.url + target : target;
    const headers = { ...this.#headers, ...(init.headers as Record<string, string> | undefined) };
    const response = await fetch(url, { ...init, headers }).catch((error: unknown) => {
      throw init.signal?.aborted ? error : unreachable(url, error);
    });
    if (!response.ok) throw await fromResponse(response);
    return response;
  }
}

/** Normalised here, because a URL would resolve `..` before the server could refuse it. */
export function fileUrl(project: string, path: string): string {
  return `/api/files/${encodeURIComponent(project)}/${encodePath(normalizeFilePath(path))}`;
}

/** A folder as a ZIP file. The empty path is all of the project's files. */
export function archiveUrl(project: string, folder: string): string {
  return `/api/archives/files/${encodeURIComponent(project)}/${encodePath(normalizePath(folder))}`;
}
