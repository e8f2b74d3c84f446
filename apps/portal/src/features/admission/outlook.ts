type Key = 'cpu' | 'memory' | 'gpu';
type Amounts = Record<Key, number>;
type Limits = Record<Key, number | null>;

export interface Standing {
  quota: Limits;
  memberQuota: Limits;
  borrowLimit: Amounts;
  reserved: Amounts;
  reservedByMe: Amounts;
}

export type Outlook = 'fits' | 'borrows' | 'waits' | 'never';

/** How work of this size stands with its group's quota. Admission has the last word, since it also knows the other groups. */
export function outlookFor(need: Amounts, group: Standing, mayBorrow: boolean): Outlook {
  const exceeds = (test: (key: Key) => boolean): boolean =>
    (['cpu', 'memory', 'gpu'] as const).some((key) => need[key] > 0 && test(key));
  // Cores come as fractions, whose sum can be a hair over.
  const over = (amount: number, limit: number | null, more = 0): boolean =>
    limit !== null && amount > limit + more + 1e-9;
  const overCeiling = (amount: number, key: Key): boolean =>
    over(amount, group.quota[key], mayBorrow ? group.borrowLimit[key] : 0);
  if (exceeds((key) => overCeiling(need[key], key) || over(need[key], group.memberQuota[key]))) return 'never';
  if (
    exceeds(
      (key) =>
        overCeiling(group.reserved[key] + need[key], key) ||
        over(group.reservedByMe[key] + need[key], group.memberQuota[key]),
    )
  )
    return 'waits';
  return exceeds((key) => over(group.reserved[key] + need[key], group.quota[key])) ? 'borrows' : 'fits';
}
