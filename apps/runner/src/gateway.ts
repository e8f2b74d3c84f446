import { createReadStream } from 'node:fs';
import type { ClientRequest, IncomingMessage } from 'node:http';
import { json, text } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import type { RunnerSettings } from '@slipway/compute/runner-settings';
import { hasCode, readState } from '@slipway/compute/state-files';
import type { EnvironmentReport, OutputReport, RunnerPlan, SampleBatch, StoredBlob } from '@slipway/specs';
import { Failure } from './failure.ts';
import { http } from './http.ts';

const PATIENCE_MS = 60 * 60_000;
const SILENCE_MS = 120_000;
const SAMPLES_PATIENCE_MS = 2000;
const LONGEST_RETRY_MS = 1000;
const WORTH_TELLING_MS = 2000;
const NETWORK_ERRORS = [
  ...['ECONNREFUSED', 'ECONNRESET', 'ECONNABORTED', 'EPIPE', 'ETIMEDOUT', 'ERR_STREAM_PREMATURE_CLOSE'],
  ...['ENOTFOUND', 'EAI_AGAIN', 'EHOSTUNREACH', 'ENETUNREACH', 'EADDRNOTAVAIL'],
];

/** The gateway stayed away for longer than the runner would wait. */
export class GatewayAway extends Failure {
  constructor(cause: string) {
    super('INTERRUPTED', `The gateway could not be reached (${cause}).`);
  }
}

/** The gateway is there and cannot do it now, as when its database or its storage is away. */
class Unavailable extends Error {}

/** Neither the gateway nor a proxy's word for it came back. */
class Silent extends Error {}

/** Whether the same call may go well later. */
export function mayPass(error: unknown): boolean {
  return error instanceof Unavailable || error instanceof Silent || hasCode(error, ...NETWORK_ERRORS);
}

export interface Call<T> {
  method: 'GET' | 'POST' | 'PUT';
  path: string;
  json?: string | Buffer;
  file?: string;
  signal?: AbortSignal;
  read: (response: IncomingMessage) => Promise<T>;
}

async function refusalOf(response: IncomingMessage): Promise<string> {
  const body = await text(response);
  try {
    const parsed = JSON.parse(body) as { message?: string; error?: string | { message?: string } };
    const message = parsed.message ?? (typeof parsed.error === 'string' ? parsed.error : parsed.error?.message);
    if (message) return message;
  } catch {
    // A proxy's page says no more than its status.
  }
  return `the gateway answered ${response.statusCode}`;
}

function sendFile(file: string, request: ClientRequest): void {
  const bytes = createReadStream(file).on('error', (error) => request.destroy(error));
  bytes.pipe(request.on('close', () => bytes.destroy()));
}

/** The runner's side of the protocol. Calls are repeated while the gateway is away. It uses `node:http`, which loads faster than `fetch`. */
export class Gateway {
  readonly #settings: RunnerSettings;
  readonly #onOver: (failure: Failure) => void;
  readonly #onWaiting: (cause: string) => void;
  #lastTold = '';
  #patienceMs = PATIENCE_MS;
  #over: Failure | null = null;

  /** `onOver` is called when the gateway says that the attempt has ended, and `onWaiting` with why a file is held up. */
  constructor(settings: RunnerSettings, onOver: (failure: Failure) => void, onWaiting: (cause: string) => void) {
    this.#onWaiting = onWaiting;
    this.#settings = settings;
    this.#onOver = onOver;
  }

  /** From now on, a call gives up once it has been failing for this long. */
  limitPatience(milliseconds: number): void {
    this.#patienceMs = Math.min(this.#patienceMs, milliseconds);
  }

  plan(signal: AbortSignal): Promise<RunnerPlan> {
    return this.#call({ method: 'GET', path: 'plan', signal, read: json }) as Promise<RunnerPlan>;
  }

  /** `read` starts over if the connection breaks. */
  download<T>(digest: string, signal: AbortSignal, read: (bytes: AsyncIterable<Buffer>) => Promise<T>): Promise<T> {
    return this.#call({ method: 'GET', path: `blobs/${digest}`, signal, read });
  }

  async started(signal: AbortSignal): Promise<void> {
    await this.#call({ method: 'POST', path: 'started', signal, read: text });
  }

  async sendLogs(batch: string | Buffer): Promise<void> {
    await this.#call({ method: 'POST', path: 'logs', json: batch, read: text });
  }

  /** Tried once. False if they did not arrive. */
  offerSamples(batch: SampleBatch): Promise<boolean> {
    const signal = AbortSignal.timeout(Math.min(SAMPLES_PATIENCE_MS, this.#patienceMs));
    return this.tryOnce({ method: 'POST', path: 'samples', json: JSON.stringify(batch), signal, read: text }).then(
      () => true,
      () => false,
    );
  }

  upload(file: string): Promise<StoredBlob> {
    return this.#call({ method: 'POST', path: 'blobs', file, read: json }) as Promise<StoredBlob>;
  }

  async reportOutputs(report: OutputReport): Promise<void> {
    await this.#call({ method: 'PUT', path: 'outputs', json: JSON.stringify(report), read: text });
  }

  async reportEnvironment(report: EnvironmentReport, signal: AbortSignal): Promise<void> {
    await this.#call({ method: 'PUT', path: 'environment', json: JSON.stringify(report), signal, read: text });
  }

  async #call<T>(call: Call<T>): Promise<T> {
    let failingSince: number | undefined;
    for (let wait = 25; ; wait = Math.min(wait * 2, LONGEST_RETRY_MS)) {
      try {
        return await this.tryOnce(call);
      } catch (error) {
        call.signal?.throwIfAborted();
        if (!mayPass(error)) throw error;
        failingSince ??= performance.now();
        const { message } = error as Error;
        const waited = performance.now() - failingSince;
        // A file that was refused for a whole hour would be refused in the next attempt too.
        const isFileRefused = error instanceof Unavailable && call.path.startsWith('blobs');
        if (isFileRefused && waited >= PATIENCE_MS) throw error;
        if (waited >= this.#patienceMs) throw new GatewayAway(message);
        if (isFileRefused && waited >= WORTH_TELLING_MS && message !== this.#lastTold) {
          this.#lastTold = message;
          this.#onWaiting(message);
        }
      }
      await delay(wait * (0.5 + Math.random() / 2));
    }
  }

  async tryOnce<T>(call: Call<T>): Promise<T> {
    if (this.#over) throw this.#over;
    const response = await this.#send(call);
    const status = response.statusCode ?? 0;
    if (status < 300) return call.read(response);
    const refusal = await refusalOf(response);
    if (status === 502 || status === 504) throw new Silent(refusal);
    if (status >= 500 || status === 429 || status === 408) throw new Unavailable(refusal);
    if (status !== 401) throw new Error(refusal);
    this.#over = new Failure('INTERRUPTED', 'The gateway no longer accepts this attempt.');
    this.#onOver(this.#over);
    throw this.#over;
  }

  async #send({ method, path, json, file, signal }: Call<unknown>): Promise<IncomingMessage> {
    const { gatewayUrl, gatewayFile, token } = this.#settings;
    const base = (gatewayFile && readState<string>(gatewayFile)) || gatewayUrl;
    const url = `${base.replace(/\/+$/, '')}/api/runner/${path}`;
    const headers = {
      authorization: `Bearer ${token}`,
      ...(json && { 'content-type': 'application/json' }),
      ...(file && { 'content-type': 'application/octet-stream' }),
    };
    const open = url.startsWith('https:') ? (await import('node:https')).request : http.request;
    return new Promise((resolve, reject) => {
      const request = open(url, { method, headers, signal, timeout: SILENCE_MS }, resolve).on('error', reject);
      request.on('timeout', () => request.destroy(new Silent('it did not answer')));
      // Passing a large file on to a bucket takes as long as it takes. TCP's own probes still find a gateway that is gone.
      if (file) request.on('finish', () => request.socket?.setTimeout(0).setKeepAlive(true, SILENCE_MS));
      if (file) sendFile(file, request);
      else request.end(json);
    });
  }
}
