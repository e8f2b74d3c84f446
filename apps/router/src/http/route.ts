import type { Refusal } from '../refusal.ts';
import type { ModelAddress } from '../serving/contract.ts';
import type { Exchange } from './exchange.ts';

export interface HttpRoute {
  method: 'GET' | 'POST';
  /** Matches the whole path, without the query. */
  path: RegExp;
  /** Names the front end in traces and logs. */
  protocol: string;
  /** `named` has the path's named groups. What it throws is sent as an error, and the call is ended for it. */
  answer(exchange: Exchange, named: ModelAddress & Record<string, string | undefined>): Promise<void>;
  /** The protocol's form of an error. `{"error": message}` when left out. */
  errorBody?(refusal: Refusal): object;
}

/** `/serve/<project>` and then `rest`, a regular expression. */
export function projectPath(rest: string): RegExp {
  return new RegExp(`^/serve/(?<project>[^/]+)${rest}/?$`);
}

/** `/serve/<project>/v2/models/<deployment>[/versions/<version>]` and then `rest`, a regular expression. */
export function modelPath(rest: string): RegExp {
  return projectPath(`/v2/models/(?<deployment>[^/]+)(?:/versions/(?<version>[^/]+))?${rest}`);
}
