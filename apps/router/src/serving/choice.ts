import { quote, type TargetRoute } from '@slipway/specs';
import { Refusal, TRY_AGAIN } from '../refusal.ts';
import { Admission } from './admission.ts';
import { Unreachable } from './explain.ts';
import { fractionOf, pickByWeight } from './split.ts';
import type { Target } from './target.ts';

/** A call's choice of a revision: by version or by weight, after waiting for one, and again if its own goes away. */
export class Choice extends Admission {
  #draw: number | undefined;
  /** The revisions that could not be reached. */
  #passedOver: Target[] | undefined;

  get target(): TargetRoute {
    if (!this.chosen) throw new Error('No revision has been chosen.');
    return this.chosen.route;
  }

  async choose(): Promise<TargetRoute> {
    return (this.chosen ?? this.#chooseNow() ?? (await this.#chooseLater(true))).route;
  }

  async checkReady(): Promise<void> {
    try {
      this.chosen ?? this.#chooseNow() ?? (await this.#chooseLater(false));
    } catch (error) {
      // The protocol says "not ready" with a 4xx.
      throw error instanceof Refusal && error.status === 503 ? new Refusal(400, error.message) : error;
    }
  }

  /** Chooses afresh, as every other step of the sequence will. */
  joinSequence(id: unknown): void {
    const sequence = JSON.stringify(id);
    if (id === undefined || sequence === this.sequence) return;
    this.sequence = sequence;
    this.#draw = undefined;
    this.chosen = undefined;
  }

  /** Does the work on the chosen revision, or on another that `fits` if none of its replicas can be reached. */
  protected async attempt<Result>(
    work: (target: Target) => Promise<Result>,
    fits?: (first: TargetRoute, next: TargetRoute) => boolean,
  ): Promise<Result> {
    let target = this.chosen ?? this.#chooseNow() ?? (await this.#chooseLater(true));
    for (;;) {
      try {
        return await work(target);
      } catch (error) {
        if (!(error instanceof Unreachable)) throw error;
        this.#passedOver = [...(this.#passedOver ?? []), target];
        const failed = target;
        target = this.#chooseNow() ?? (await this.#chooseLater(true));
        if (fits && !fits(failed.route, target.route)) throw error;
      }
    }
  }

  #pick(): TargetRoute | undefined {
    const { id, targets, stickyHeader } = this.deployment;
    const passedOver = this.#passedOver;
    const open = passedOver ? targets.filter((route) => !passedOver.includes(this.endpoint.targetFor(route))) : targets;
    if (this.version) return open.find(({ revision }) => String(revision) === this.version);
    if (open.length === 1) return open[0]?.weight ? open[0] : undefined;
    if (this.#draw === undefined) {
      const sticky = (stickyHeader && this.caller.header(stickyHeader)) || this.sequence;
      this.#draw = sticky ? fractionOf(`${id} ${sticky}`) : Math.random();
    }
    return pickByWeight(open, this.#draw);
  }

  #chooseNow(): Target | undefined {
    if (this.failure) throw this.failure;
    if (!this.received) {
      this.received = true;
      this.renewTime();
    }
    const route = this.#pick();
    if (route) this.chosen = this.endpoint.targetFor(route);
    return route && this.chosen;
  }

  get #shouldHold(): boolean {
    const { holdMs, targets } = this.deployment;
    return holdMs > 0 && !targets.some(({ weight }) => weight > 0) && !this.#pick();
  }

  async #chooseLater(mayHold: boolean): Promise<Target> {
    // The gateway hears of a held call first, so that the replica starts sooner.
    if (!(mayHold && this.#shouldHold)) await this.within(this.plane.parts.sync.catchUp());
    if (mayHold && this.#shouldHold) {
      const { name, holdMs } = this.deployment;
      const message = `Deployment ${quote(name)} did not become ready within ${holdMs / 1000} s. "slipway get deployment ${name}" says why.`;
      this.limitTime(holdMs, () => new Refusal(504, message));
      await this.endpoint.hold(this, () => !this.#shouldHold);
      this.startClock();
    }
    const target = this.#chooseNow();
    if (target) return target;
    throw this.#explainMiss();
  }

  #explainMiss(): Refusal {
    const { project, name, targets, unavailable } = this.deployment;
    if (this.endpoint.deleted) return new Refusal(404, `Project ${quote(project)} no longer has ${quote(name)}.`);
    const served = targets.map(({ revision }) => String(revision));
    if (this.version && served.length > 0 && !served.includes(this.version)) {
      const list = `revision${served.length > 1 ? 's' : ''} ${served.join(', ')}`;
      const message = `Deployment ${quote(name)} serves ${list}, not ${quote(this.version)}. Ask for one that it serves, or leave the version out.`;
      return new Refusal(404, message);
    }
    return unavailable ? new Refusal(503, unavailable, TRY_AGAIN) : new Unreachable(name);
  }
}
