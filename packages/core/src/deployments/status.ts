/** A rollout in words. */
import type { Deployment } from '@slipway/db';
import { canaryOf, shadowOf } from '@slipway/specs';
import { canaryPercent, type Situation, stageOf } from './rollout.ts';
import type { Standing } from './standing.ts';

export type Status = Pick<Deployment, 'state' | 'reason' | 'message'>;

const RECREATE =
  'With "strategy: recreate" it needs no more quota: the old replicas end first, and requests wait for the new ones.';

const lines = (...parts: (string | null | false)[]): string | null => parts.filter(Boolean).join('\n') || null;

function aloneStatus(wanted: Standing, scale: number, rollback: string | null): Status {
  const { state, reason, message, replicas, shortage } = wanted;
  if (state === 'FAILED') return { state, reason, message };
  if (scale === 0)
    return { state: 'IDLE', reason: null, message: 'It has no replica now. The next request starts one.' };
  if (state === 'WAITING') return { state, reason, message };
  if (state === 'STOPPING')
    return { state: 'STARTING', reason: null, message: 'Waiting for its earlier replicas to stop.' };
  if (wanted.ready === 0) return { state: 'STARTING', reason, message };
  if (reason) return { state: 'READY', reason, message };
  if (shortage)
    return { state: 'READY', reason: 'QUOTA', message: `It has ${replicas} of ${scale} replicas. ${shortage}` };
  return { state: 'READY', reason: rollback && 'ROLLED_BACK', message: rollback };
}

/** PAUSED says that nothing more will happen until someone promotes it or rolls back. */
function trialStatus({ operation, wanted }: Situation, step: number): Pick<Status, 'reason' | 'message'> {
  const choice = 'Promote it, or roll back.';
  if (operation.strategy === 'shadow') {
    const copies = `Revision ${wanted.number} gets copies of ${shadowOf(operation).percent}% of the requests.`;
    return { reason: 'PAUSED', message: `${copies} ${choice}` };
  }
  const { steps, interval } = canaryOf(operation);
  const place = steps.length > 1 ? ` (step ${Math.min(step + 1, steps.length)} of ${steps.length})` : '';
  const share = `Revision ${wanted.number} takes ${canaryPercent(operation, step)}% of the requests${place}.`;
  return interval ? { reason: 'CANARY', message: share } : { reason: 'PAUSED', message: `${share} ${choice}` };
}

export interface Circumstances {
  scale: number;
  step: number;
  /** A revision that was given up, and still takes requests. */
  leftover: number | undefined;
  /** Whether any replica has yet to end. */
  isWindingDown: boolean;
  /** Why it is not at its newest revision. */
  rollback: string | null;
}

export function statusOf(situation: Situation, circumstances: Circumstances): Status {
  const { scale, step, leftover, isWindingDown, rollback } = circumstances;
  const { wanted } = situation;
  const { phase, earlier } = stageOf(situation);
  if (phase === 'stopped') return { state: isWindingDown ? 'STOPPING' : 'STOPPED', reason: null, message: null };
  if (!earlier && leftover && wanted.state !== 'FAILED') {
    const progress = `Revision ${wanted.number} has ${wanted.ready} of ${scale} replicas ready.`;
    return { state: 'UPDATING', reason: null, message: `${progress} Revision ${leftover} makes up the rest.` };
  }
  if (!earlier || (phase === 'handover' && earlier.replicas === 0)) return aloneStatus(wanted, scale, rollback);

  const keepsServing = `Revision ${earlier.number} keeps serving.`;
  const { state, reason, message, shortage, ready } = wanted;
  if (state === 'FAILED') return { state, reason, message: lines(message, keepsServing) };
  if (shortage || (state === 'WAITING' && (reason === 'QUOTA' || reason === 'CAPACITY'))) {
    const why = lines(shortage ?? message, `${keepsServing} ${RECREATE}`);
    return { state: 'UPDATING', reason: shortage ? 'QUOTA' : reason, message: why };
  }
  if (phase === 'trial' && ready > 0) return { state: 'UPDATING', ...trialStatus(situation, step) };
  const progress = ready > 0 ? `Revision ${wanted.number} has ${ready} of ${scale} replicas ready.` : keepsServing;
  return { state: 'UPDATING', reason, message: lines(state !== 'STOPPING' && message, progress) };
}
