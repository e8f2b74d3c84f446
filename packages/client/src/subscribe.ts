import { SlipwayError } from '@slipway/specs/errors';
import { createClient, NetworkError } from 'graphql-sse';
import { fromGraphqlError, hasCode } from './errors.ts';

export interface SubscribeOptions {
  /** Ends the iteration quietly. */
  signal?: AbortSignal;
  /** Called with true whenever the stream opens, and with false whenever it is lost. */
  onConnection?: (connected: boolean) => void;
  /** How long to go on reconnecting to a server that is away. A minute unless given. */
  retryForMs?: number;
}

/** Opens the stream, or throws a `SlipwayError`. */
type Open = (init: RequestInit) => Promise<Response>;

interface Operation {
  query: string;
  variables: Record<string, unknown>;
}

function pause(ms: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
      resolve();
    };
    const timer = setTimeout(end, ms);
    signal?.addEventListener('abort', end);
  });
}

async function* readStream<Data>(
  open: Open,
  operation: Operation,
  signal: AbortSignal | undefined,
  connected: () => void,
): AsyncGenerator<Data> {
  // graphql-sse wraps whatever fetch throws, and would lose the server's reason.
  let refusal: unknown;
  const fetchFn = (_: string, init: RequestInit): Promise<Response> =>
    open(init).catch((error: unknown) => {
      refusal = error;
      throw error;
    });
  const client = createClient({ url: '', retryAttempts: 0, fetchFn, on: { connected } });
  signal?.addEventListener('abort', client.dispose);
  try {
    for await (const { data, errors } of client.iterate<Data>(operation)) {
      if (errors?.[0]) throw fromGraphqlError(errors[0]);
      if (data) yield data;
    }
  } catch (error) {
    if (refusal) throw refusal;
    const lost = error instanceof NetworkError || error instanceof TypeError;
    throw lost ? new SlipwayError('UNAVAILABLE', 'The connection to Slipway was lost.') : error;
  } finally {
    signal?.removeEventListener('abort', client.dispose);
    client.dispose();
  }
}

/** Follows a subscription across lost connections. `operation` is asked again each time, so that it can resume. */
export async function* follow<Data>(
  open: Open,
  operation: () => Operation,
  { signal, onConnection, retryForMs = 60_000 }: SubscribeOptions,
): AsyncGenerator<Data> {
  let lostAt: number | undefined;
  while (!signal?.aborted) {
    let openedAt = Number.POSITIVE_INFINITY;
    const connected = (): void => {
      openedAt = Date.now();
      onConnection?.(true);
    };
    try {
      for await (const data of readStream<Data>(open, operation(), signal, connected)) {
        lostAt = undefined;
        yield data;
      }
      return;
    } catch (error) {
      if (signal?.aborted) return;
      // The gateway reports a database that is restarting as an internal error.
      if (!hasCode(error, 'UNAVAILABLE') && !hasCode(error, 'INTERNAL_SERVER_ERROR')) throw error;
      // A stream that stayed open was healthy, even if it had nothing to say.
      if (lostAt === undefined || Date.now() - openedAt > 5000) lostAt = Date.now();
      const awayMs = Date.now() - lostAt;
      if (awayMs >= retryForMs) throw error;
      onConnection?.(false);
      await pause(Math.min(100 + awayMs, 3000) * (0.5 + Math.random() / 2), signal);
    }
  }
}
