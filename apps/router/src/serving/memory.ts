/** The bytes of requests and replies that a router holds. */
export class MemoryBudget {
  readonly limit: number;
  used = 0;

  constructor(limit: number) {
    this.limit = limit;
  }
}

/** One endpoint's part of the budget. It may hold only as much as it leaves free, so a flood of it starves no other. */
export class MemoryShare {
  readonly budget: MemoryBudget;
  #used = 0;

  constructor(budget: MemoryBudget) {
    this.budget = budget;
  }

  /** `own` is what the same call holds already. A call that is alone at its endpoint may take all that is free. */
  allows(bytes: number, own: number): boolean {
    const free = this.budget.limit - this.budget.used - bytes;
    return free >= (this.#used === own ? 0 : this.#used + bytes);
  }

  add(bytes: number): void {
    this.#used += bytes;
    this.budget.used += bytes;
  }
}
