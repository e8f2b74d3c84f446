import { hash } from 'node:crypto';
import type { KubernetesObject } from '@kubernetes/client-node';
import type { AttemptRef } from '../compute.ts';

const MAX_NAME_LENGTH = 63;
const HASH_LENGTH = 10;

export const INSTALLATION_LABEL = 'slipway/installation';
export const GROUP_LABEL = 'slipway/group';
export const ATTEMPT_LABEL = 'slipway/attempt';
export const PROJECT_LABEL = 'slipway/project';
export const DEPLOYMENT_LABEL = 'slipway/deployment';

function withHash(whole: string, identity: string): string {
  const start = whole.slice(0, MAX_NAME_LENGTH - HASH_LENGTH - 2).replace(/-+$/, '');
  return `${start}--${hash('sha256', identity).slice(0, HASH_LENGTH)}`;
}

/** No name of Slipway's has two hyphens in a row, so joining with them cannot make two pairs look alike. */
export function namespaceOf(installation: string, group: string): string {
  const whole = `${installation}--${group}`;
  return whole.length <= MAX_NAME_LENGTH ? whole : withHash(whole, group);
}

/** Always with a hash, or a deployment could be named so as to take a shortened name. */
export function routeNameOf(installation: string, project: string, deployment: string): string {
  const whole = `${installation}--${project}--${deployment}`;
  return withHash(whole, whole);
}

export function labelsFor(installation: string, group: string, attempt?: string): Record<string, string> {
  return {
    'app.kubernetes.io/managed-by': 'slipway',
    [INSTALLATION_LABEL]: installation,
    [GROUP_LABEL]: group,
    ...(attempt && { [ATTEMPT_LABEL]: attempt }),
  };
}

export function attemptOf({ metadata }: KubernetesObject): AttemptRef | null {
  const { [ATTEMPT_LABEL]: name, [GROUP_LABEL]: group } = metadata?.labels ?? {};
  return name && group ? { name, group } : null;
}
