import type { Resources } from '@slipway/specs';
import { decide, explain, NOTHING, plus, type Quotas, RESOURCES, resourceWords } from './decide.ts';

export interface Waiting {
  reason: 'QUOTA' | 'EXCEEDS_QUOTA' | 'QUEUED';
  message: string;
}

/**
 * Walks one group's waiting work, oldest first. Work that is short of a resource holds up later work that wants the
 * same resource from the same quota, so a large request is never starved by small ones; everything else may pass it.
 */
export class AdmissionLine {
  readonly #groupName: string;
  readonly #quotas: Quotas;
  readonly #byMember: Map<string, Resources>;
  #total: Resources;
  /** `<resource>` for the group's quota and `<resource> <user>` for a member's. */
  readonly #awaited = new Set<string>();

  constructor(groupName: string, quotas: Quotas, reservedByMember: ReadonlyMap<string, Resources>) {
    this.#groupName = groupName;
    this.#quotas = quotas;
    this.#byMember = new Map(reservedByMember);
    this.#total = [...reservedByMember.values()].reduce(plus, NOTHING);
  }

  /** True once nothing further back can be admitted, since all work needs CPU and memory. */
  get blocked(): boolean {
    return this.#awaited.has('millicores') || this.#awaited.has('memoryBytes');
  }

  /** Admits the next request and counts it as reserved, or says why it waits. */
  next(userId: string, request: Resources): 'admit' | Waiting {
    const member = this.#byMember.get(userId) ?? NOTHING;
    const decision = decide(request, this.#quotas, { group: this.#total, member });
    if (decision.verdict === 'never') {
      const why = explain(decision.shortfalls, this.#groupName);
      return {
        reason: 'EXCEEDS_QUOTA',
        message: `The quota was lowered. ${why} Ask an administrator to raise it, or cancel this.`,
      };
    }
    if (decision.verdict === 'wait') {
      // Someone who is over their own quota could not start anyway, so they do not hold up the group.
      const own = decision.shortfalls.filter(({ scope }) => scope === 'member');
      for (const { resource } of own.length > 0 ? own : decision.shortfalls) {
        this.#awaited.add(own.length > 0 ? `${resource} ${userId}` : resource);
      }
      return {
        reason: 'QUOTA',
        message: `Waiting for quota. ${explain(decision.shortfalls, this.#groupName)} It starts when other work ends.`,
      };
    }
    const awaited = RESOURCES.find(
      (resource) =>
        request[resource] > 0 && (this.#awaited.has(resource) || this.#awaited.has(`${resource} ${userId}`)),
    );
    if (awaited) {
      return {
        reason: 'QUEUED',
        message: `Waiting for its turn: earlier work in group "${this.#groupName}" is waiting for ${resourceWords[awaited]}.`,
      };
    }
    this.#total = plus(this.#total, request);
    this.#byMember.set(userId, plus(member, request));
    return 'admit';
  }
}
