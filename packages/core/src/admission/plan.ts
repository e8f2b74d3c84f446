/** The whole decision of who starts, who waits and who is preempted, as a pure function. */
import { type Limits, minus, RESOURCES } from './amounts.ts';
import { Books, type GroupTerms, type Holding } from './books.ts';
import { type Decision, decide } from './decide.ts';
import { heldUp, reclaiming, type Waiting, whyWaiting } from './explain.ts';
import { Holds, MAX_PASSES, type Request } from './holds.ts';
import { findLoansToCall, promoteBorrowers } from './loans.ts';

/** Bounds how long a plan holds its locks. Another follows at once. */
export const MAX_ADMISSIONS = 50;

export interface Scene {
  /** Those that were served longest ago come first. */
  groups: GroupTerms[];
  capacity: Limits;
  /** Oldest first. */
  holdings: Holding[];
  /** In the order of their groups' queues. */
  waiting: Request[];
}

export interface Plan {
  admit: { id: string; borrowed: boolean }[];
  wait: Map<string, Waiting>;
  preempt: { id: string; forGroup: string }[];
  /** Holdings that no longer borrow. */
  promote: string[];
  /** How often each waiting request was passed. */
  passes: Map<string, number>;
}

/** What was passed too often no longer waits for its group's turn, only for work of a higher priority in its group. */
function overdueFirst(waiting: Request[]): Request[][] {
  const lines = Map.groupBy(waiting, ({ groupId }) => groupId);
  const isOverdue = ({ groupId, priority, passedBy }: Request): boolean =>
    lines.size > 1 && passedBy >= MAX_PASSES && priority === lines.get(groupId)?.[0]?.priority;
  return [waiting.filter(isOverdue), waiting.filter((request) => !isOverdue(request))];
}

class Planner {
  readonly plan: Plan;
  readonly #books: Books;
  readonly #holds = new Holds();
  readonly #turns: Map<string, number>;
  #borrowers: Holding[];

  constructor({ groups, capacity, holdings }: Scene) {
    this.#books = new Books(groups, capacity, holdings);
    const promoted = new Set(promoteBorrowers(this.#books, holdings));
    this.#borrowers = holdings.filter((holding) => holding.borrowed && !promoted.has(holding));
    this.#turns = new Map(groups.map(({ id }, index) => [id, index - groups.length]));
    const promote = [...promoted].map(({ id }) => id);
    this.plan = { admit: [], wait: new Map(), preempt: [], promote, passes: new Map() };
  }

  /** Everything that fits its own quota is served before anything may borrow. */
  run(waiting: Request[]): void {
    const rest = overdueFirst(waiting).map((requests) => this.#walk(requests, false));
    this.#holds.keepOnlyShared();
    for (const requests of rest) this.#walk(requests, true);
    this.plan.passes = this.#holds.passes;
  }

  /** A group's largest share of anything that groups compete for. Services are left out, or they could starve its tasks. */
  #shareOf(groupId: string): number {
    const { all, lasting } = this.#books.tally(groupId);
    const { lent } = this.#books.poolUseOf(groupId);
    const tasks = minus(all, lasting);
    const { capacity, pool } = this.#books;
    return Math.max(
      ...RESOURCES.flatMap((key) => [tasks[key] / (capacity[key] || Infinity), lent[key] / (pool[key] || Infinity)]),
    );
  }

  /** Gives each turn to the group with the smallest share. Returns what still waits for a decision. */
  #walk(waiting: Request[], mayBorrow: boolean): Request[] {
    const lines = [...Map.groupBy(waiting, ({ groupId }) => groupId)].map(([groupId, requests]) => ({
      groupId,
      requests: requests.values(),
      share: this.#shareOf(groupId),
    }));
    const turnOf = (groupId: string): number => this.#turns.get(groupId) ?? 0;
    const rest: Request[] = [];
    const sort = (): unknown => lines.sort((a, b) => b.share - a.share || turnOf(b.groupId) - turnOf(a.groupId));
    sort();
    for (let line = lines.at(-1); line && this.plan.admit.length < MAX_ADMISSIONS; line = lines.at(-1)) {
      const { value: request } = line.requests.next();
      if (!request) {
        lines.pop();
        continue;
      }
      const outcome = this.#consider(request, mayBorrow);
      if (outcome === 'waits') rest.push(request);
      if (outcome !== 'admitted') continue;
      line.share = this.#shareOf(line.groupId);
      this.#turns.set(line.groupId, this.plan.admit.length);
      sort();
    }
    return rest;
  }

  #consider(request: Request, mayBorrow: boolean): 'admitted' | 'booked' | 'waits' {
    const decision = decide(request, this.#books);
    const borrows = decision.overQuota.length > 0;
    const barrier = this.#holds.barrierTo(request, borrows);
    const group = this.#books.termsOf(request.groupId);
    if (decision.verdict === 'admit') {
      if (!barrier && (mayBorrow || !borrows)) return this.#admit(request, borrows);
      if (barrier) this.plan.wait.set(request.id, heldUp(barrier, group));
      this.#holdGroup(request, decision);
      return 'waits';
    }
    if (!borrows && !barrier && this.#reclaim(request, group)) return 'booked';
    const isOnlyLentOut = barrier && !borrows && decision.shortfalls.every(({ scope }) => scope === 'pool');
    this.plan.wait.set(request.id, isOnlyLentOut ? heldUp(barrier, group) : whyWaiting(decision, group));
    this.#hold(request, decision, mayBorrow);
    return 'waits';
  }

  #admit(request: Request, borrowed: boolean): 'admitted' {
    this.#holds.noteAdmission(request, borrowed);
    this.#books.add({ ...request, borrowed, leaving: false });
    this.plan.admit.push({ id: request.id, borrowed });
    this.plan.wait.delete(request.id);
    return 'admitted';
  }

  /** Preempts what keeps work from its own group's quota, and books the room for it so that nothing else takes it. */
  #reclaim(request: Request, group: GroupTerms): boolean {
    const called = this.#borrowers.length > 0 && findLoansToCall(request, this.#books, this.#borrowers);
    if (!called) return false;
    for (const { id, leaving } of called) if (!leaving) this.plan.preempt.push({ id, forGroup: group.name });
    this.#borrowers = this.#borrowers.map((held) => (called.includes(held) ? { ...held, leaving: true } : held));
    this.#books.add({ ...request, borrowed: false, leaving: false });
    this.plan.wait.set(request.id, reclaiming(group));
    return true;
  }

  #holdGroup(request: Request, { overQuota }: Decision): void {
    this.#holds.place(
      request,
      overQuota.map((resource) => ({ scope: 'group', resource })),
    );
  }

  /** Until those end, its group's other work may as well have the group's own quota, and call that back. */
  #waitsForOthersLoans({ groupId }: Request, { shortfalls }: Decision): boolean {
    const lent = minus(this.#books.poolUse.lent, this.#books.poolUseOf(groupId).lent);
    return shortfalls.some(
      ({ scope, resource, lasting, needed, limit }) => scope === 'pool' && lasting + lent[resource] + needed > limit,
    );
  }

  #hold(request: Request, decision: Decision, mayBorrow: boolean): void {
    const { shortfalls, overQuota } = decision;
    // Holding the line gains nothing for work that the end of every task would not let in.
    if (shortfalls.some(({ lasting, needed, limit }) => lasting + needed > limit)) return;
    // Someone who is over their own quota could not start anyway, so they do not hold up the group; nor such a group the platform.
    const narrowest = (['member', 'group'] as const)
      .map((scope) => shortfalls.filter((shortfall) => shortfall.scope === scope))
      .find((some) => some.length > 0);
    if (!narrowest && !this.#waitsForOthersLoans(request, decision)) this.#holdGroup(request, decision);
    if (narrowest || mayBorrow || overQuota.length === 0) this.#holds.place(request, narrowest ?? shortfalls);
  }
}

export function planAdmissions(scene: Scene): Plan {
  const planner = new Planner(scene);
  planner.run(scene.waiting);
  return planner.plan;
}
