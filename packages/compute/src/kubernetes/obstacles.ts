/** Why a pod has not started, in words for someone who does not know Kubernetes. */
import type { V1ContainerStatus, V1Pod } from '@kubernetes/client-node';
import type { Obstacle } from '../compute.ts';
import { ApiError } from './api.ts';

const PULL_PROBLEMS = ['ErrImagePull', 'ImagePullBackOff', 'ErrImageNeverPull', 'InvalidImageName'];
const START_PROBLEMS = ['CreateContainerConfigError', 'CreateContainerError', 'RunContainerError'];

const nodeProblems: [RegExp, (detail: string) => string][] = [
  [/^Insufficient cpu/, () => 'too little free CPU'],
  [/^Insufficient memory/, () => 'too little free memory'],
  [/^Insufficient (\S+\/\S+)/, (resource) => `too few free GPUs (${resource})`],
  [/didn't match Pod's node affinity\/selector/, () => "labels that the instance type's node selector does not match"],
  [
    /untolerated taint(?: \{([^:}]+))?/,
    (key) => `a taint${key && ` (${key})`} that the instance type does not tolerate`,
  ],
  [/were unschedulable/, () => 'been closed for maintenance'],
  [/^Too many pods/, () => 'too many pods'],
];

/** Keeps an attempt from starting until someone or something else acts. */
export class Blocked extends Error {
  readonly reason: string;

  constructor(reason: string, message: string) {
    super(message);
    this.reason = reason;
  }
}

export function refusal(message: string): Obstacle {
  if (message.includes('exceeded quota')) {
    return { reason: 'QUOTA', message: `The group's quota on the cluster is used up, so it waits. ${message}` };
  }
  return { reason: 'REFUSED', message: `Kubernetes refuses it; an administrator can tell why from this: ${message}` };
}

/** The obstacle that an error stands for. Any other error is worth another try soon, and is thrown on. */
export function obstacleIn(error: unknown): Obstacle {
  if (error instanceof Blocked) return { reason: error.reason, message: error.message };
  if (error instanceof ApiError && [400, 403, 422].includes(error.code)) return refusal(error.message);
  throw error;
}

/** Rewords the scheduler's "0/3 nodes are available: 1 Insufficient cpu, 2 node(s) had untolerated taint…". */
export function explainUnschedulable(message: string): string {
  const [, list] = /nodes are available: (.*?)\.(?: |$)/.exec(message) ?? [];
  const problems = (list?.split(/, (?=\d+ )/) ?? []).map((clause) => {
    const [, count, problem = ''] = /^(\d+) (.*)/.exec(clause) ?? [];
    for (const [pattern, words] of nodeProblems) {
      const match = pattern.exec(problem);
      if (match) return `${count === '1' ? '1 node has' : `${count} nodes have`} ${words(match[1] ?? '')}`;
    }
    return clause;
  });
  return `No node can take it now: ${problems.join('; ') || message}. It starts as soon as one can.`;
}

function explainPull({ image, state }: V1ContainerStatus): string {
  // Cut to the registry's own answer, which stays the same between a pull and its back-off.
  const said = (state?.waiting?.message ?? '').split(/failed to resolve reference "[^"]*": /).at(-1);
  const fix = "Check the image's address, and its pull secret if the registry is private.";
  return `The image ${image} cannot be pulled. ${fix} The node reports: ${said}`;
}

export function containersOf({ status }: V1Pod): V1ContainerStatus[] {
  return [...(status?.initContainerStatuses ?? []), ...(status?.containerStatuses ?? [])];
}

export function obstacleOf(pod: V1Pod): Obstacle | null {
  const unplaced = pod.status?.conditions?.find(({ reason }) => reason === 'Unschedulable');
  if (unplaced?.message?.includes('unbound immediate PersistentVolumeClaims')) {
    const cause = 'If this lasts, the storage class cannot provide that size or access mode.';
    return { reason: 'VOLUME', message: `One of its volumes has no disk yet. ${cause}` };
  }
  if (unplaced) return { reason: 'UNSCHEDULABLE', message: explainUnschedulable(unplaced.message ?? '') };
  for (const container of containersOf(pod)) {
    const { reason = '', message } = container.state?.waiting ?? {};
    if (PULL_PROBLEMS.includes(reason)) return { reason: 'IMAGE_PULL', message: explainPull(container) };
    if (START_PROBLEMS.includes(reason))
      return { reason: 'CONTAINER', message: `Its container cannot start: ${message}` };
  }
  return null;
}
