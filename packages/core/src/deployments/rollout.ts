/** How many replicas each revision should have and what share of the requests, as a pure function. */
import { canaryOf, type Operation } from '@slipway/specs';
import { withLeftovers } from './leftovers.ts';
import type { Standing } from './standing.ts';

export interface Situation {
  stopped: boolean;
  promoted: boolean;
  operation: Operation;
  wanted: Standing;
  /** The last one that took over. It may be `wanted` itself. */
  serving: Standing | undefined;
  /** Those that were given up while they took over, and still have requests. Oldest first. */
  leftovers: Standing[];
  /** Whether requests are coming in for a serving revision that has no replica. */
  isCalled: boolean;
}

/**
 *   steady    only the wanted revision matters
 *   fallback  it is being fetched or has failed, so the earlier one carries on
 *   trial     it runs beside the earlier one, as a canary or a shadow
 *   handover  it is taking over
 */
export type Stage =
  | { phase: 'stopped' | 'steady'; earlier?: undefined }
  | { phase: 'fallback' | 'trial' | 'handover'; earlier: Standing };

export function stageOf({ stopped, promoted, operation, wanted, serving }: Situation): Stage {
  if (stopped) return { phase: 'stopped' };
  if (!serving || serving.number === wanted.number || serving.state === 'FAILED') return { phase: 'steady' };
  // A copy from a volume needs quota too. The earlier revision gives way to it, and does not come back for the rest.
  const givesWay = operation.strategy === 'recreate' && (wanted.shortage !== null || serving.replicas === 0);
  if (wanted.state === 'FAILED' || (wanted.state === 'FETCHING' && !givesWay))
    return { phase: 'fallback', earlier: serving };
  const isTried = !promoted && (operation.strategy === 'canary' || operation.strategy === 'shadow');
  return { phase: isTried ? 'trial' : 'handover', earlier: serving };
}

export interface Share {
  replicas: number;
  /** Null if it is not routed. With 0 it is reached only by its number. */
  weight: number | null;
}

export interface Rollout {
  /** By revision. One that is not here should end. */
  shares: Map<number, Share>;
  servingRevision: number | null;
}

/** A rolling update has this share of the replicas on top, and at least one. */
const SURGE = 0.25;

export function canaryPercent(operation: Operation, step: number): number {
  const { steps } = canaryOf(operation);
  return steps[Math.min(step, steps.length - 1)] ?? 0;
}

function trialShares({ operation, wanted }: Situation, scale: number, step: number): [Share, Share] {
  if (operation.strategy === 'shadow')
    return [
      { replicas: scale, weight: 1 },
      { replicas: 1, weight: wanted.ready > 0 ? 0 : null },
    ];
  const percent = canaryPercent(operation, step);
  // No more than its ready replicas can carry.
  const weight = Math.min(percent, (100 * wanted.ready) / scale);
  return [
    // Never quite 0, so that it has the requests back the moment the canary's replicas are gone.
    { replicas: scale, weight: Math.max(100 - weight, 1e-9) },
    { replicas: Math.max(1, Math.ceil((scale * percent) / 100)), weight: wanted.ready > 0 ? weight : null },
  ];
}

function handoverShares({ operation, wanted, isCalled }: Situation, earlier: Standing, scale: number): [Share, Share] {
  const all = { replicas: scale, weight: wanted.ready > 0 ? 0 : null };
  if (operation.strategy === 'recreate') return [{ replicas: 0, weight: null }, all];
  // One that is idle or stopped is not started only to be replaced.
  if (earlier.replicas === 0) return [isCalled ? { replicas: 1, weight: 1 } : { replicas: 0, weight: null }, all];
  if (operation.strategy === 'blueGreen') return [{ replicas: Math.min(earlier.replicas, scale), weight: 1 }, all];
  const left = Math.min(earlier.replicas, scale - wanted.ready);
  const next = Math.max(wanted.replicas, wanted.ready + Math.ceil(scale * SURGE));
  return [
    { replicas: left, weight: Math.max(1, Math.min(left, earlier.ready)) },
    { replicas: Math.min(scale, next), weight: wanted.ready > 0 ? wanted.ready : null },
  ];
}

/** `scale` is how many replicas the deployment should have, and `step` that of its canary. */
export function planRollout(situation: Situation, scale: number, step: number): Rollout {
  const { wanted, serving } = situation;
  const { phase, earlier } = stageOf(situation);
  if (phase === 'stopped') return { shares: new Map(), servingRevision: serving?.number ?? null };

  const takesOver = phase === 'handover' && wanted.ready > 0 && (wanted.ready >= scale || earlier.ready === 0);
  if (!earlier || takesOver) {
    const serves = wanted.ready > 0 || (serving?.number === wanted.number && wanted.state !== 'FAILED');
    const share = { replicas: wanted.state === 'FAILED' ? 0 : scale, weight: serves ? 1 : null };
    const shares = withLeftovers(situation, new Map([[wanted.number, share]]), wanted, scale);
    return { shares, servingRevision: serves ? wanted.number : null };
  }
  const [old, fresh]: [Share, Share] =
    phase === 'trial'
      ? trialShares(situation, scale, step)
      : phase === 'handover'
        ? handoverShares(situation, earlier, scale)
        : [
            { replicas: scale, weight: 1 },
            { replicas: wanted.state === 'FAILED' ? 0 : 1, weight: null },
          ];
  const shares = new Map([
    [earlier.number, old],
    [wanted.number, fresh],
  ]);
  return { shares: withLeftovers(situation, shares, earlier, scale), servingRevision: earlier.number };
}
