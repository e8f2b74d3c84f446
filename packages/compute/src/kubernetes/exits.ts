/** How a pod ended, from the runner's own report where there is one, and from what Kubernetes saw otherwise. */
import type { V1ContainerStateTerminated, V1Pod } from '@kubernetes/client-node';
import { type ExitReason, type ExitReport, exitReportSchema, formatBytes, toBytes } from '@slipway/specs';
import { containersOf, obstacleOf } from './obstacles.ts';
import { MAIN_CONTAINER } from './pod.ts';

/** A registry may be away for a while, but a mistyped image must not hold its quota for ever. */
const PULL_PATIENCE_MS = 10 * 60_000;
/** How long past its grace period a kubelet may take to confirm that a pod has ended. */
const CONFIRMATION_MS = 60_000;

const disruptions: Record<string, string> = {
  EvictionByEvictionAPI: 'It was evicted, as when its node is drained.',
  PreemptionByScheduler: 'It was evicted to make room for a pod of higher priority.',
  DeletionByTaintManager: 'Its node was lost or taken out of service.',
  DeletionByPodGC: 'Its node was lost.',
  TerminationByKubelet: 'Its node evicted it.',
};

/** Times are typed as dates, but arrive as text. */
const timeOf = (time: Date | undefined): number => new Date(time ?? Date.now()).getTime();

export function exitWith(reason: ExitReason, message: string, ended?: V1ContainerStateTerminated): ExitReport {
  const finishedAt = new Date(timeOf(ended?.finishedAt)).toISOString();
  return { reason, message, exitCode: ended?.exitCode ?? null, finishedAt };
}

function disruptionOf({ status }: V1Pod): string | undefined {
  return status?.conditions?.find(({ type, status }) => type === 'DisruptionTarget' && status === 'True')?.reason;
}

/** Why the cluster ended it, if the cluster did. */
export function explainDisruption(pod: V1Pod): string | null {
  const { reason, message } = pod.status ?? {};
  if (reason === 'Evicted') return `Its node evicted it. ${message}`;
  const known = disruptions[disruptionOf(pod) ?? ''];
  if (known) return known;
  if (pod.status?.phase === 'Failed' && reason) return `Its node turned it away. ${message ?? reason}`;
  return pod.metadata?.deletionTimestamp ? 'Its pod was deleted.' : null;
}

export function isReady({ status }: V1Pod): boolean {
  return status?.conditions?.some(({ type, status }) => type === 'Ready' && status === 'True') ?? false;
}

/** A pod on a lost node is never confirmed to have ended. Should it still run, it stops when its token is refused. */
function isLost(pod: V1Pod): boolean {
  const deadline = pod.metadata?.deletionTimestamp;
  if (!deadline) return false;
  const nodeIsGone = ['DeletionByTaintManager', 'DeletionByPodGC'].includes(disruptionOf(pod) ?? '') && !isReady(pod);
  return nodeIsGone || Date.now() > timeOf(deadline) + CONFIRMATION_MS;
}

export function hasEnded(pod: V1Pod): boolean {
  return pod.status?.phase === 'Succeeded' || pod.status?.phase === 'Failed' || isLost(pod);
}

function reportIn({ message = '' }: V1ContainerStateTerminated): ExitReport | undefined {
  try {
    return exitReportSchema.safeParse(JSON.parse(message)).data;
  } catch {
    return undefined;
  }
}

export function containerExit(pod: V1Pod, ended: V1ContainerStateTerminated): ExitReport {
  const report = reportIn(ended);
  if (report?.reason === 'COMPLETED' || report?.reason === 'TIMEOUT') return report;
  if (ended.reason === 'OOMKilled') {
    const limit = formatBytes(toBytes(pod.spec?.containers[0]?.resources?.limits?.memory ?? 0));
    const message = `It used more memory than the ${limit} that its instance type allows. Choose a larger instance type.`;
    return { ...exitWith('OUT_OF_MEMORY', message, ended), exitCode: report?.exitCode ?? ended.exitCode };
  }
  if (report && report.reason !== 'INTERRUPTED') return report;
  const disruption = explainDisruption(pod);
  if (disruption) return exitWith('INTERRUPTED', disruption, ended);
  if (report) return report;
  const said = ended.message?.trim().slice(-1000);
  if (ended.reason === 'StartError') return exitWith('STAGING_FAILED', `Its container could not start: ${said}`, ended);
  return exitWith('INTERRUPTED', said ? `Its runner failed: ${said}` : 'Its container was killed.', ended);
}

/** Set once waiting for the image is of no more use. */
export function pullFailure(pod: V1Pod): ExitReport | null {
  const obstacle = obstacleOf(pod);
  if (obstacle?.reason !== 'IMAGE_PULL') return null;
  const hopeless = containersOf(pod).some(({ state }) => state?.waiting?.reason === 'InvalidImageName');
  const overdue = Date.now() > timeOf(pod.status?.startTime) + PULL_PATIENCE_MS;
  return hopeless || overdue ? exitWith('IMAGE_PULL', obstacle.message) : null;
}

/** How the one pod of a task ended, or null while it has not. */
export function taskExit(pod: V1Pod): ExitReport | null {
  // The kubelet says why it ended a pod only after the container has ended, and the reason decides about a retry.
  if (disruptionOf(pod) === 'TerminationByKubelet' && !hasEnded(pod)) return null;
  const { reason, message = '' } = pod.status ?? {};
  if (reason === 'Evicted' && /exceed.* limit/.test(message)) {
    return exitWith('OUT_OF_DISK', `It used more disk than its instance type allows. ${message.trim()}`);
  }
  const containers = containersOf(pod);
  const ended =
    containers.find(({ name, state }) => name !== MAIN_CONTAINER && state?.terminated?.exitCode)?.state?.terminated ??
    containers.find(({ name }) => name === MAIN_CONTAINER)?.state?.terminated;
  if (ended) return containerExit(pod, ended);
  if (hasEnded(pod)) return exitWith('INTERRUPTED', explainDisruption(pod) ?? 'Its pod ended without a result.');
  return pullFailure(pod);
}
