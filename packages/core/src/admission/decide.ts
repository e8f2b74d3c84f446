import { ceilingOf, RESOURCES, type Resource } from './amounts.ts';
import type { Books, Claim } from './books.ts';

/** A member's quota, a group's, the quotas of all groups together, and the platform's capacity. */
export type Scope = 'member' | 'group' | 'pool' | 'capacity';

export interface Shortfall {
  scope: Scope;
  resource: Resource;
  needed: number;
  reserved: number;
  limit: number;
  /** The part of `reserved` that would stay if every task in its way ended. */
  lasting: number;
}

export interface Decision {
  verdict: 'admit' | 'wait' | 'never';
  shortfalls: Shortfall[];
  /** The resources of which it would take its group past the quota. */
  overQuota: Resource[];
}

type Bound = Pick<Shortfall, 'scope' | 'reserved' | 'lasting'> & { limit: number | undefined };

function boundsOn(resource: Resource, { groupId, userId, isTask }: Claim, books: Books): Bound[] {
  const { quotas } = books.termsOf(groupId);
  const held = (...whose: string[]): Omit<Bound, 'scope' | 'limit'> => {
    const { all, lasting } = books.tally(...whose);
    return { reserved: all[resource], lasting: lasting[resource] };
  };
  const { own, lent } = books.poolUse;
  return [
    // A service cannot be preempted, so it cannot borrow.
    { scope: 'group', limit: (isTask ? ceilingOf(quotas) : quotas.group)[resource], ...held(groupId) },
    { scope: 'member', limit: quotas.member[resource], ...held(groupId, userId) },
    {
      scope: 'pool',
      limit: quotas.group[resource] === undefined ? undefined : books.pool[resource],
      reserved: own[resource] + lent[resource],
      lasting: own[resource] - books.poolUseOf(groupId).own[resource] + held(groupId).lasting,
    },
    { scope: 'capacity', limit: books.capacity[resource], ...held() },
  ];
}

/** Whether `claim` fits now, fits once others end, or could not fit even alone. */
export function decide(claim: Claim, books: Books): Decision {
  // Work that asks for none of a resource is not held up by it, even under a lowered quota.
  const wanted = RESOURCES.filter((resource) => claim.resources[resource] > 0);
  const quota = books.termsOf(claim.groupId).quotas.group;
  const { all } = books.tally(claim.groupId);
  const overQuota = wanted.filter((key) => all[key] + claim.resources[key] > (quota[key] ?? Infinity));

  const shortfalls = wanted.flatMap((resource) => {
    const needed = claim.resources[resource];
    const short = boundsOn(resource, claim, books).flatMap(({ limit, ...bound }): Shortfall[] =>
      limit !== undefined && bound.reserved + needed > limit ? [{ ...bound, resource, needed, limit }] : [],
    );
    // Whoever has reached their own ceiling has no use for what others could lend.
    return short.some(({ scope }) => scope === 'group') ? short.filter(({ scope }) => scope !== 'pool') : short;
  });
  const hopeless = shortfalls.filter(({ needed, limit }) => needed > limit);
  if (hopeless.length > 0) return { verdict: 'never', shortfalls: hopeless, overQuota };
  return { verdict: shortfalls.length > 0 ? 'wait' : 'admit', shortfalls, overQuota };
}
