/** From Jobs, Deployments and their pods to what the Compute interface reports. */
import type { V1Deployment, V1Job, V1Pod } from '@kubernetes/client-node';
import type { Obstacle, ReplicaStatus, TaskStatus } from '../compute.ts';
import { containerExit, exitWith, explainDisruption, hasEnded, isReady, pullFailure, taskExit } from './exits.ts';
import { containersOf, obstacleOf, refusal } from './obstacles.ts';
import { MAIN_CONTAINER } from './pod.ts';

function jobIs({ status }: V1Job, ...types: string[]): boolean {
  return status?.conditions?.some(({ type, status }) => types.includes(type) && status === 'True') ?? false;
}

/** Whether the Job will make no more pods. */
export function isOver(job: V1Job): boolean {
  const halted = job.spec?.suspend === true || job.spec?.parallelism === 0;
  return halted || jobIs(job, 'Complete', 'SuccessCriteriaMet', 'Failed', 'FailureTarget');
}

export function podStatus(pod: V1Pod): TaskStatus {
  const exit = taskExit(pod);
  if (exit) return { phase: 'exited', exit };
  return pod.status?.phase === 'Running' ? { phase: 'running' } : { phase: 'pending', obstacle: obstacleOf(pod) };
}

/** For a Job that is over and whose pod is gone. `last` is that pod as it was last seen, if it was. */
export function podlessStatus(job: V1Job, last: V1Pod | undefined): TaskStatus {
  // The runner exits with 0 only after it has saved everything.
  const exit = jobIs(job, 'Complete', 'SuccessCriteriaMet')
    ? { ...exitWith('COMPLETED', 'The command succeeded.'), exitCode: 0 }
    : ((last && taskExit(last)) ??
      exitWith('INTERRUPTED', (last && explainDisruption(last)) ?? 'Its pod was deleted.'));
  return { phase: 'exited', exit };
}

function replicaOf(pod: V1Pod): ReplicaStatus {
  const containers = containersOf(pod);
  const crashing = containers.find(({ state }) => state?.waiting?.reason === 'CrashLoopBackOff');
  const main = containers.find(({ name }) => name === MAIN_CONTAINER);
  const ended = (crashing ?? main)?.state?.terminated ?? (crashing ?? main)?.lastState?.terminated;
  const lastExit = ended ? containerExit(pod, ended) : pullFailure(pod);
  const loop = 'A replica keeps crashing, so Kubernetes waits longer before each restart.';
  const address = pod.status?.podIP ?? '';
  const port = pod.spec?.containers.find(({ name }) => name === MAIN_CONTAINER)?.ports?.[0]?.containerPort;
  const ready = isReady(pod) && main?.state?.running !== undefined && address !== '';
  return {
    name: pod.metadata?.name ?? '',
    ready,
    origin: ready ? `http://${address.includes(':') ? `[${address}]` : address}:${port}` : null,
    restarts: main?.restartCount ?? 0,
    lastExit,
    obstacle: crashing ? { reason: 'CRASH_LOOP', message: `${loop} ${lastExit?.message ?? ''}` } : obstacleOf(pod),
  };
}

/** Why the Deployment cannot make its pods, if it says so. */
export function creationObstacle({ status }: V1Deployment): Obstacle | null {
  const failure = status?.conditions?.find(({ type, status }) => type === 'ReplicaFailure' && status === 'True');
  return failure ? refusal(failure.message ?? '') : null;
}

/** A replica that has no pod gets an entry only to carry the obstacle. */
export function replicasOf(attempt: string, wanted: number, pods: V1Pod[], obstacle: Obstacle | null): ReplicaStatus[] {
  const replicas = pods
    .filter((pod) => !pod.metadata?.deletionTimestamp && !hasEnded(pod))
    .map(replicaOf)
    .sort((left, right) => Number(right.ready) - Number(left.ready) || left.name.localeCompare(right.name));
  for (let index = replicas.length; obstacle && index < wanted; index++) {
    replicas.push({ name: `${attempt}-${index}`, ready: false, origin: null, restarts: 0, lastExit: null, obstacle });
  }
  return replicas;
}
