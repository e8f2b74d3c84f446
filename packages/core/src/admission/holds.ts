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
}

function keyOf({ groupId, userId }: Claim, { scope, resource }: Need): string {
  return [scope, resource, ...{ member: [groupId, userId], group: [groupId], pool: [], capacity: [] }[scope]].join(' ');
}

/** What waiting work is short of. Later work that wants the same may pass it, but only so often. */
export class Holds {
  /** By request: how often it was passed in this plan. */
  readonly passes = new Map<string, number>();
  #holds = new Map<string, Hold[]>();

  place(request: Request, needs: Need[]): void {
    for (const { scope, resource } of needs) {
      const key = keyOf(request, { scope, resource });
      this.#holds.set(key, [...(this.#holds.get(key) ?? []), { scope, resource, request, firm: false }]);
    }
  }

  /** Lifts the holds within groups, for a second walk of their lines. No borrower may pass the rest. */
  keepOnlyShared(): void {
    const shared = [...this.#holds].filter(([, [first]]) => first?.scope === 'pool' || first?.scope === 'capacity');
    this.#holds = new Map(shared.map(([key, holds]) => [key, holds.map((hold) => ({ ...hold, firm: true }))]));
  }

  /** What keeps `request` back, if anything. A service never passes, since it would not give the room back. */
  barrierTo(request: Request, borrows: boolean): Need | undefined {
    return this.#aheadOf(request, borrows).find(
      ({ request: { id, passedBy }, firm }) =>
        firm || !request.isTask || passedBy + (this.passes.get(id) ?? 0) >= MAX_PASSES,
    );
  }

  countPass(request: Request, borrows: boolean): void {
    for (const id of new Set(this.#aheadOf(request, borrows).map((hold) => hold.request.id))) {
      this.passes.set(id, (this.passes.get(id) ?? 0) + 1);
    }
  }

  #aheadOf(request: Request, borrows: boolean): Hold[] {
    // Work within its own quota owes nothing to those who wait for the pool.
    const scopes: Scope[] = borrows ? ['member', 'group', 'pool', 'capacity'] : ['member', 'group', 'capacity'];
    return RESOURCES.filter((resource) => request.resources[resource] > 0)
      .flatMap((resource) => scopes.flatMap((scope) => this.#holds.get(keyOf(request, { scope, resource })) ?? []))
      .filter((hold) => hold.request !== request);
  }
}
