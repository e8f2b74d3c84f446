/** Borrowed quota: when a loan ends by itself, and which loans to call back. */
import { minus, plus, RESOURCES } from './amounts.ts';
import type { Books, Claim, Holding } from './books.ts';
import { decide } from './decide.ts';

/** Moves borrowing tasks onto their group's own quota, oldest first, as far as that has room. Returns those it moved. */
export function promoteBorrowers(books: Books, holdings: Holding[]): Holding[] {
  const promoted: Holding[] = [];
  for (const holding of holdings.filter(({ borrowed }) => borrowed)) {
    const { all, borrowed } = books.tally(holding.groupId);
    const quota = books.termsOf(holding.groupId).quotas.group;
    const own = plus(minus(all, borrowed), holding.resources);
    if (RESOURCES.some((key) => holding.resources[key] > 0 && own[key] > (quota[key] ?? Infinity))) continue;
    books.remove(holding);
    books.add({ ...holding, borrowed: false });
    promoted.push(holding);
  }
  return promoted;
}

/**
 * The borrowing tasks whose end lets `claim` in, with none to spare: those that are leaving anyway, then the lowest
 * priority, then the newest, which loses the least work. Null if no such set exists. `borrowers` are oldest first.
 */
export function findLoansToCall(claim: Claim, books: Books, borrowers: Holding[]): Holding[] | null {
  const candidates = borrowers
    .filter(({ groupId }) => groupId !== claim.groupId)
    .reverse()
    .sort((left, right) => Number(right.leaving) - Number(left.leaving) || left.priority - right.priority);
  const called: Holding[] = [];
  const fits = (): boolean => decide(claim, books).verdict === 'admit';
  for (const candidate of candidates) {
    const { lent } = books.poolUseOf(candidate.groupId);
    const { shortfalls } = decide(claim, books);
    if (!shortfalls.some(({ resource }) => lent[resource] > 0 && candidate.resources[resource] > 0)) continue;
    books.remove(candidate);
    called.push(candidate);
  }
  const isEnough = fits();
  const needed = called.toReversed().filter((candidate) => {
    books.add(candidate);
    if (!isEnough || fits()) return false;
    books.remove(candidate);
    return true;
  });
  for (const holding of needed) books.add(holding);
  return isEnough ? needed : null;
}
