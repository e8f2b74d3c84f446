import type { Resources } from '@slipway/specs';
import { eachResource, type Limits, minus, NOTHING, plus, type Quotas } from './amounts.ts';

/** A workload's demand, whether it waits or runs. */
export interface Claim {
  id: string;
  groupId: string;
  userId: string;
  resources: Resources;
  /** A task ends by itself and can be run again. A service does neither. */
  isTask: boolean;
  priority: number;
}

export interface Holding extends Claim {
  borrowed: boolean;
  /** It was asked to stop, so what it holds comes free without more being done. */
  leaving: boolean;
}

export interface GroupTerms {
  id: string;
  name: string;
  quotas: Quotas;
}

export interface Tally {
  all: Resources;
  /** The part that services hold, which no waiting frees. */
  lasting: Resources;
  borrowed: Resources;
}

const EMPTY: Tally = { all: NOTHING, lasting: NOTHING, borrowed: NOTHING };
const PLATFORM = '';

/** Who holds how much: per member, per group and in all, and how much of the groups' quotas is taken. */
export class Books {
  readonly capacity: Limits;
  /** The sum of the quotas that are set. A group with no quota neither lends nor borrows. */
  readonly pool: Resources;
  readonly #groups: Map<string, GroupTerms>;
  readonly #tallies = new Map<string, Tally>();
  #poolUse = { own: NOTHING, lent: NOTHING };

  constructor(groups: GroupTerms[], capacity: Limits, holdings: Holding[] = []) {
    this.capacity = capacity;
    this.#groups = new Map(groups.map((group) => [group.id, group]));
    this.pool = groups.map(({ quotas }) => eachResource((key) => quotas.group[key] ?? 0)).reduce(plus, NOTHING);
    for (const holding of holdings) this.add(holding);
  }

  /** How much of the pool groups use within their own quotas, and how much beyond them on loan. */
  get poolUse(): { own: Resources; lent: Resources } {
    return this.#poolUse;
  }

  termsOf(groupId: string): GroupTerms {
    const terms = this.#groups.get(groupId);
    if (!terms) throw new Error(`The group ${groupId} is not in the books.`);
    return terms;
  }

  /** Of the platform, of a group, or of a member within a group. */
  tally(groupId = PLATFORM, userId?: string): Tally {
    return this.#tallies.get(userId ? `${groupId} ${userId}` : groupId) ?? EMPTY;
  }

  /** What is over a quota only because that was lowered is no loan: it is not called back, and blocks no other group. */
  poolUseOf(groupId: string): { own: Resources; lent: Resources } {
    const { all, borrowed } = this.tally(groupId);
    const quota = this.termsOf(groupId).quotas.group;
    return {
      own: eachResource((key) => Math.min(all[key], quota[key] ?? 0)),
      lent: eachResource((key) => Math.max(0, Math.min(borrowed[key], all[key] - (quota[key] ?? Infinity)))),
    };
  }

  add(holding: Holding): void {
    this.#post(holding, plus);
  }

  remove(holding: Holding): void {
    this.#post(holding, minus);
  }

  #post({ groupId, userId, resources, isTask, borrowed }: Holding, apply: typeof plus): void {
    const before = this.poolUseOf(groupId);
    for (const key of [PLATFORM, groupId, `${groupId} ${userId}`]) {
      const tally = this.#tallies.get(key) ?? EMPTY;
      this.#tallies.set(key, {
        all: apply(tally.all, resources),
        lasting: isTask ? tally.lasting : apply(tally.lasting, resources),
        borrowed: borrowed ? apply(tally.borrowed, resources) : tally.borrowed,
      });
    }
    const after = this.poolUseOf(groupId);
    this.#poolUse = {
      own: plus(this.#poolUse.own, minus(after.own, before.own)),
      lent: plus(this.#poolUse.lent, minus(after.lent, before.lent)),
    };
  }
}
