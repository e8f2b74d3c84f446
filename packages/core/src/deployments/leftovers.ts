/** A revision that is given up halfway through taking over has most of the ready replicas. They go as others come. */
import type { Share, Situation } from './rollout.ts';
import type { Standing } from './standing.ts';

/** Adds to `shares` as many replicas of the leftovers as the planned revisions lack. `carrier` has, or is to have, the requests. */
export function withLeftovers(
  { operation, wanted, serving, leftovers }: Situation,
  shares: Map<number, Share>,
  carrier: Standing,
  scale: number,
): Map<number, Share> {
  const routedOf = ({ number, ready }: Standing): number => {
    const { replicas = 0, weight = null } = shares.get(number) ?? {};
    return weight ? Math.min(ready, replicas) : 0;
  };
  const planned = serving && serving.number !== wanted.number ? [serving, wanted] : [wanted];
  let lacking = scale - planned.reduce((sum, revision) => sum + routedOf(revision), 0);
  // If those that should take their place wait for quota and nothing else is moving, one makes room.
  const isStuck = (left: Standing): boolean =>
    left.ready === left.replicas &&
    planned.some(({ shortage, state }) => shortage || state === 'WAITING') &&
    planned.every(({ number, ready, replicas }) => number === left.number || ready === replicas);
  const weightOfOne = (shares.get(carrier.number)?.weight || 1) / Math.max(1, routedOf(carrier));
  const result = new Map(shares);
  for (const left of operation.strategy === 'recreate' ? [] : leftovers.toReversed()) {
    const isLast = left.ready === 1 && lacking === scale;
    const replicas = Math.min(lacking, left.ready - Number(isStuck(left) && !isLast));
    if (replicas > 0) result.set(left.number, { replicas, weight: replicas * weightOfOne });
    lacking -= replicas;
  }
  return result;
}
