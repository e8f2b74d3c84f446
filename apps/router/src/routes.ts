import { quote } from '@slipway/specs';
import manifest from '../package.json' with { type: 'json' };
import { Refusal } from './exchange.ts';

export interface ModelRoute {
  deployment: string;
  revision: string | undefined;
  /** What follows the model's address, both here and on the model server. */
  action: '' | '/ready' | '/infer';
}

export type Route = { page: object } | ModelRoute;

const PROJECT_PATH = /^\/serve\/([^/]+)(.*)$/;

// The allow-list. Nothing else reaches a model server, whatever routes that has of its own.
const MODEL_PATH = /^\/v2\/models\/([^/]+)(?:\/versions\/([^/]+))?(\/ready|\/infer)?\/?$/;
const serverMetadata = { name: 'slipway', version: manifest.version, extensions: [] };
const pages = new Map<string, object>([
  ['/v2', serverMetadata],
  ['/v2/', serverMetadata],
  ['/v2/health/live', { live: true }],
  ['/v2/health/ready', { ready: true }],
]);

function noRoute(path: string): Refusal {
  const hint = 'For a prediction, POST to /serve/<project>/v2/models/<deployment>/infer.';
  return new Refusal(404, `There is no route ${quote(path)}. ${hint}`);
}

function requireMethod(given: string | undefined, allowed: string): void {
  if (given !== allowed) throw new Refusal(405, `Use ${allowed} on this route, not ${given}.`, { allow: allowed });
}

export function splitProject(path: string): { project: string; rest: string } {
  const [, project, rest = ''] = PROJECT_PATH.exec(path) ?? [];
  if (!project) throw noRoute(path);
  return { project, rest };
}

/** Matches what follows `/serve/<project>`, or refuses it. */
export function matchRoute(method: string | undefined, path: string): Route {
  const page = pages.get(path);
  if (page) {
    requireMethod(method, 'GET');
    return { page };
  }
  const [, deployment, revision, action = ''] = MODEL_PATH.exec(path) ?? [];
  if (!deployment) throw noRoute(path || '/');
  requireMethod(method, action === '/infer' ? 'POST' : 'GET');
  return { deployment, revision, action: action as ModelRoute['action'] };
}
