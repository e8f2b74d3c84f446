import type { Logger } from '@slipway/service';
import type { Exchange } from './exchange.ts';

/** One line for a request that has ended. It holds no header, query or body, as those carry tokens and users' data. */
export function logRequest(log: Logger, exchange: Exchange): void {
  const { id, request, path, deployment, status, startedAt } = exchange;
  // A 503 is an expected state, such as a stopped deployment, and callers repeat it many times a second.
  const level = status >= 500 && status !== 503 ? 'warn' : 'debug';
  if (!log.isLevelEnabled(level)) return;
  const ms = Number((performance.now() - startedAt).toFixed(1));
  log[level]({ requestId: id, method: request.method, path, revision: deployment?.revision, status, ms }, 'request');
}
