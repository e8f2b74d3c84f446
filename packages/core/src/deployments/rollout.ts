import type { Deployment, Workload } from '@slipway/db';
import { isLive } from '../workloads/workload.ts';

export interface RevisionStanding {
  number: number;
  workload: Pick<Workload, 'state' | 'reason' | 'message' | 'replicas'>;
  readyReplicas: number;
}

export type DeploymentStatus = Pick<Deployment, 'state' | 'reason' | 'message' | 'servingRevision'>;

export interface RolloutStep {
  status: DeploymentStatus;
  /** The revisions whose replicas should end. */
  stop: number[];
}

/** Decides which revision serves. The one that is serving keeps all traffic until every replica of the wanted one is ready. */
export function planRollout(
  deployment: Pick<Deployment, 'revision' | 'stopped' | 'servingRevision'>,
  revisions: RevisionStanding[],
): RolloutStep {
  const live = revisions.filter(({ workload }) => isLive(workload));
  const wanted = revisions.find(({ number }) => number === deployment.revision);
  if (deployment.stopped || !wanted) {
    const state = live.length > 0 ? 'STOPPING' : 'STOPPED';
    return {
      status: { state, reason: null, message: null, servingRevision: null },
      stop: live.map(({ number }) => number),
    };
  }

  const { state, reason, message, replicas } = wanted.workload;
  const earlier = live.find(({ number }) => number === deployment.servingRevision && number !== wanted.number);
  const fallbackWorks = earlier !== undefined && earlier.readyReplicas > 0;
  const takesOver = state === 'RUNNING' && (wanted.readyReplicas >= replicas || !fallbackWorks);
  const kept = takesOver ? undefined : earlier;
  const stop = live.filter((revision) => revision !== wanted && revision !== kept).map(({ number }) => number);

  if (takesOver) return { status: { state: 'READY', reason, message, servingRevision: wanted.number }, stop };
  if (kept) {
    const hint =
      state === 'WAITING' && reason === 'QUOTA' ? ' To free its quota, stop the deployment and start it again.' : '';
    const stillServing = `Revision ${kept.number} keeps serving.${hint}`;
    const status = {
      reason,
      message: message ? `${message}\n${stillServing}` : stillServing,
      servingRevision: kept.number,
    };
    return { status: { state: state === 'FAILED' ? 'FAILED' : 'UPDATING', ...status }, stop };
  }
  const servingRevision = deployment.servingRevision === wanted.number && state === 'STARTING' ? wanted.number : null;
  if (state === 'STOPPING') {
    return {
      status: {
        state: 'STARTING',
        reason: null,
        message: 'Waiting for its earlier replicas to stop.',
        servingRevision,
      },
      stop,
    };
  }
  return {
    status: { state: state === 'FAILED' || state === 'WAITING' ? state : 'STARTING', reason, message, servingRevision },
    stop,
  };
}
