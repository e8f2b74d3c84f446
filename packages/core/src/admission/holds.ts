import { RESOURCES, type Resource } from './amounts.ts';
import type { Claim } from './books.ts';
import type { Scope } from './decide.ts';

/** How often waiting work lets later tasks past before it holds the line. */
export const MAX_PASSES = 10;

export interface Request extends Claim {
  /** How often it was passed before this plan. */
  passedBy: number;
}

export interface Need {
  scope: Scope;
  resource: Resource;
}

interface Hold extends Need {
  request: Request;
  /** Nothing may pass it. */
  firm: boolean;
  /** The first of its group. Only that counts who passes, or a group's whole queue would fall due at once. */
  leads: boolean;
}

const isShared = (scope: Scope | undefined): boolean => scope === 'pool' || scope === 'capacity';

function keyOf({ groupId, userId }: Claim, { scope, resource }: Need): string {
  return [scope, resource, ...{ member: [groupId, userId], group: [groupId], pool: [], capacity: [] }[scope]].join(' ');
}

/** What waiting work is short of. Later work that wants the same may pass it, but only so often. */
export class Holds {
  /** By waiting request: those that passed it in this plan. */
  readonly #passers = new Map<string, Set<string>>();
  readonly #admitted: { request: Request; borrows: boolean }[] = [];
  #holds = new Map<string, Hold[]>();

  get passes(): Map<string, number> {
    return new Map([...this.#passers].map(([id, passers]) => [id, passers.size]));
  }

  place(request: Request, needs: Need[]): void {
    for (const { scope, resource } of needs) {
      const key = keyOf(request, { scope, resource });
      const earlier = this.#holds.get(key) ?? [];
      const leads = earlier.every((hold) => hold.request === request || hold.request.groupId !== request.groupId);
      const hold = { scope, resource, request, firm: false, leads };
      this.#holds.set(key, [...earlier, hold]);
      // Other groups may have had their turn before it was looked at.
      for (const { request: passer, borrows } of this.#admitted) {
        const competes = scope === 'capacity' || (scope === 'pool' && borrows);
        if (competes && passer.groupId !== request.groupId) this.#notePass(hold, passer);
      }
    }
  }

  /** Lifts the holds within groups, for a second walk of their lines. No borrower may pass the rest. */
  keepOnlyShared(): void {
    const shared = [...this.#holds].filter(([, [first]]) => isShared(first?.scope));
    this.#holds = new Map(shared.map(([key, holds]) => [key, holds.map((hold) => ({ ...hold, firm: true }))]));
  }

  /** What keeps `request` back, if anything. A service never passes, since it would not give the room back. */
  barrierTo(request: Request, borrows: boolean): Need | undefined {
    return this.#aheadOf(request, borrows).find(
      ({ request: { id, passedBy }, firm }) =>
        firm || !request.isTask || passedBy + (this.#passers.get(id)?.size ?? 0) >= MAX_PASSES,
    );
  }

  noteAdmission(request: Request, borrows: boolean): void {
    for (const hold of this.#aheadOf(request, borrows)) this.#notePass(hold, request);
    this.#admitted.push({ request, borrows });
  }

  /** Work that is no smaller took room that would have done for the other too. Between groups that is a fair turn. */
  #notePass({ request, scope, resource, leads }: Hold, passer: Request): void {
    const taken = passer.resources[resource];
    if (!leads || taken === 0 || (isShared(scope) && taken >= request.resources[resource])) return;
    this.#passers.set(request.id, (this.#passers.get(request.id) ?? new Set<string>()).add(passer.id));
  }

  #aheadOf(request: Request, borrows: boolean): Hold[] {
    // Work within its own quota owes nothing to those who wait for the pool.
    const scopes: Scope[] = borrows ? ['member', 'group', 'pool', 'capacity'] : ['member', 'group', 'capacity'];
    return RESOURCES.filter((resource) => request.resources[resource] > 0)
      .flatMap((resource) => scopes.flatMap((scope) => this.#holds.get(keyOf(request, { scope, resource })) ?? []))
      .filter((hold) => hold.request !== request);
  }
}
