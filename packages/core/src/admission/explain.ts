/** Decisions in words, with their numbers. */
import { formatAmount, resourceWords } from './amounts.ts';
import type { GroupTerms } from './books.ts';
import type { Decision, Shortfall } from './decide.ts';

export interface Waiting {
  reason: 'QUOTA' | 'CAPACITY' | 'RECLAIMING' | 'EXCEEDS_QUOTA' | 'QUEUED';
  message: string;
}

function limitInWords({ scope, resource, limit }: Shortfall, { name, quotas }: GroupTerms): string {
  const amount = (value: number): string => formatAmount(resource, value);
  if (scope === 'member') return `the quota per member of group "${name}" is ${amount(limit)}`;
  if (scope === 'capacity') return `the platform's capacity is ${amount(limit)}`;
  const quota = quotas.group[resource] ?? 0;
  const own = `the quota of group "${name}" is ${amount(quota)}`;
  if (scope === 'pool')
    return `${own}, and all groups' quotas together, from which it may borrow, are ${amount(limit)}`;
  return limit > quota ? `${own} plus ${amount(limit - quota)} to borrow` : own;
}

export function explain(shortfalls: Shortfall[], group: GroupTerms): string {
  const sentences = shortfalls.map((shortfall) => {
    const { resource, needed, reserved, limit } = shortfall;
    const need = `It needs ${formatAmount(resource, needed)} ${resourceWords[resource]}`;
    const bound = limitInWords(shortfall, group);
    return needed > limit
      ? `${need}, but ${bound}.`
      : `${need}; ${bound}, with ${formatAmount(resource, reserved)} in use.`;
  });
  return sentences.join(' ');
}

export function whyWaiting({ verdict, shortfalls }: Decision, group: GroupTerms): Waiting {
  const numbers = explain(shortfalls, group);
  if (verdict === 'never') {
    const message = `The quota was lowered. ${numbers} Ask an administrator to raise it, or cancel this.`;
    return { reason: 'EXCEEDS_QUOTA', message };
  }
  const needsServiceGone = shortfalls.some(
    ({ scope, lasting, needed, limit }) => scope !== 'pool' && lasting + needed > limit,
  );
  const next = needsServiceGone ? 'It starts when a deployment is stopped.' : 'It starts when other work ends.';
  return shortfalls.every(({ scope }) => scope === 'capacity')
    ? { reason: 'CAPACITY', message: `Waiting for capacity. ${numbers} ${next}` }
    : { reason: 'QUOTA', message: `Waiting for quota. ${numbers} ${next}` };
}

export function reclaiming({ name }: GroupTerms): Waiting {
  const message = `It fits the quota of group "${name}", which was lent out. It starts once the borrowing jobs have stopped.`;
  return { reason: 'RECLAIMING', message };
}

export function heldUp({ scope, resource }: Pick<Shortfall, 'scope' | 'resource'>, { name }: GroupTerms): Waiting {
  const where = scope === 'group' || scope === 'member' ? `in group "${name}"` : 'on the platform';
  return {
    reason: 'QUEUED',
    message: `Waiting for its turn: earlier work ${where} is waiting for ${resourceWords[resource]}.`,
  };
}
