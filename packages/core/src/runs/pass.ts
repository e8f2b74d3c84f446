import type { Compute } from '@slipway/compute';
import type { Prisma, Queries, Step } from '@slipway/db';
import type { Keys } from '@slipway/service';
import { SlipwayError } from '@slipway/specs';
import { actAs } from '../access/act-as.ts';
import type { ProjectWithGroup } from '../access/open.ts';
import type { Change, UserChange } from '../change.ts';
import { type RunHead, type StepPlan, WITHOUT_SPEC } from './run.ts';

/** Which of these digests have no bytes in the storage. */
export type FindLost = (digests: string[]) => Promise<string[]>;

export interface Means {
  keys: Keys;
  findLost: FindLost;
  compute?: Pick<Compute, 'findInstalled'>;
  /** Steps that would execute are marked and not started. The caller rolls all of it back. */
  isRehearsal?: boolean;
}

/** A step or an item, with what it goes by. */
export interface Turn {
  step: Step;
  plan: StepPlan;
}

/** Until the transaction ends, nobody else moves the run or its steps on. */
export async function lockRun(db: Queries, id: string): Promise<RunHead | null> {
  await db.$executeRaw`SELECT FROM "Run" WHERE id = ${id} FOR NO KEY UPDATE`;
  return db.run.findUnique({ where: { id }, omit: WITHOUT_SPEC });
}

/** One look at a run, under its lock. */
export class RunPass {
  readonly change: Change;
  readonly db: Queries;
  readonly means: Means;
  run: RunHead;
  readonly #found = new Map<string, unknown>();

  constructor(change: Change, run: RunHead, means: Means) {
    this.change = change;
    this.db = change.db;
    this.run = run;
    this.means = means;
  }

  async updateRun(data: Prisma.RunUpdateInput): Promise<void> {
    this.run = await this.db.run.update({ where: { id: this.run.id }, data, omit: WITHOUT_SPEC });
    this.#announce();
  }

  async updateStep({ id }: Pick<Step, 'id'>, data: Prisma.StepUncheckedUpdateManyInput): Promise<void> {
    await this.db.step.updateMany({ where: { id }, data });
    this.#announce();
  }

  /** Steps act as whoever started the run, with the rights that they have now. */
  owner(): Promise<{ user: UserChange; project: ProjectWithGroup }> {
    return this.once(['owner'], () => this.#openOwner());
  }

  /** For what several steps of one pass look up. */
  async once<T>(key: unknown[], find: () => Promise<T>): Promise<T> {
    const name = JSON.stringify(key);
    if (!this.#found.has(name)) this.#found.set(name, await find());
    return this.#found.get(name) as T;
  }

  /** Back to the last savepoint, before which what was found since may not have existed. */
  async undoStep(): Promise<void> {
    await this.db.$executeRaw`ROLLBACK TO SAVEPOINT step`;
    this.#found.clear();
  }

  async #openOwner(): Promise<{ user: UserChange; project: ProjectWithGroup }> {
    const { id, createdById: userId, projectId, chain } = this.run;
    const { user, project, mayWrite } = await actAs(this.change, this.means.keys, { id, userId, projectId, chain });
    if (mayWrite) return { user, project };
    throw new SlipwayError(
      'FORBIDDEN',
      `${user.actor.username}, who started the run, may no longer work in this project. Resume it as someone who may.`,
    );
  }

  #announce(): void {
    this.change.announce({ kind: 'RUN', projectId: this.run.projectId, id: this.run.id });
  }
}
