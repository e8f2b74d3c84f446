/** Every move of an alias goes through `moveAlias`, which keeps the history and the rule of approval. */
import type { AliasMove, AliasMoveState, Model, Prisma } from '@slipway/db';
import { aliasSchema, quote, SlipwayError, validate } from '@slipway/specs';
import type { Change, UserChange } from '../change.ts';
import { ringFollowers } from '../deployments/followers.ts';
import { namesOf, notFound } from '../errors.ts';
import { newId } from '../ids.ts';
import { wakeSteps } from '../runs/wake.ts';
import { raise, topics } from '../triggers/events.ts';
import { auditModel, type Held, lockModel, type ModelRef, touchModel } from './lock.ts';
import { getModel, getModelVersion } from './queries.ts';

export interface AliasRef extends ModelRef {
  alias: string;
  /** The step that asks. */
  stepId?: string | undefined;
}

export const factsOf = ({ name }: Model, version: number): object => ({
  model: name,
  version,
  uri: `models:/${name}/${version}`,
});

export function describeRequest(model: string, { alias, toVersion }: AliasMove): string {
  const deed = toVersion === null ? 'its removal' : `its move to version ${toVersion}`;
  return `models:/${model}@${alias} is protected, so ${deed} waits for the approval of one of the group's admins.`;
}

export async function versionOfAlias({ db }: Change, modelId: string, name: string): Promise<number | null> {
  return (await db.modelAlias.findUnique({ where: { modelId_name: { modelId, name } } }))?.version ?? null;
}

/** Ends the pending requests that match, and tells the steps that wait for them. Returns how many there were. */
export async function closeRequests(
  change: Change,
  where: Prisma.AliasMoveWhereInput,
  outcome: { state: AliasMoveState } & Partial<Pick<AliasMove, 'decidedBy' | 'comment' | 'fromVersion'>>,
): Promise<number> {
  const closed = await change.db.aliasMove.updateManyAndReturn({
    where: { ...where, state: 'PENDING' },
    data: { ...outcome, updatedAt: new Date() },
  });
  const steps = closed.flatMap(({ stepId }) => stepId ?? []);
  if (steps.length > 0) await wakeSteps(change, { id: { in: steps }, state: 'RUNNING' });
  return closed.length;
}

/** For a move that is allowed and on record. */
export async function carryOut(change: UserChange, { model }: Held, move: AliasMove): Promise<void> {
  const { id, modelId, alias: name, fromVersion: previous, toVersion: version, chain } = move;
  if (version === null) await change.db.modelAlias.delete({ where: { modelId_name: { modelId, name } } });
  else {
    await change.db.modelAlias.upsert({
      where: { modelId_name: { modelId, name } },
      create: { modelId, name, version, chain },
      update: { version, chain },
    });
    const event = JSON.stringify({ ...factsOf(model, version), alias: name, previous });
    await raise(change, model.projectId, topics.aliasMoved(model.name, name), { key: id, event, chain });
  }
  await closeRequests(change, { modelId, alias: name, toVersion: version }, { state: 'SUPERSEDED' });
  await ringFollowers(change, model, [name]);
  await touchModel(change, model);
}

/** To a version that exists, or to null for a removal. Returns the request, if it has to wait for approval. */
export async function moveAlias(
  change: UserChange,
  held: Held,
  alias: string,
  toVersion: number | null,
  stepId: string | null = null,
): Promise<AliasMove | null> {
  const { db, actor } = change;
  const { id: modelId, protectedAliases } = held.model;
  const fromVersion = await versionOfAlias(change, modelId, alias);
  const asker = { modelId, alias, requestedBy: actor.username, stepId };
  const withdrawEarlier = () =>
    closeRequests(change, asker, { state: 'WITHDRAWN', comment: 'They asked for another move.' });
  if (fromVersion === toVersion) return withdrawEarlier().then(() => null);
  const data = { ...asker, id: newId('move'), fromVersion, toVersion, chain: actor.chain ?? [] };
  if (held.mayApprove || !protectedAliases.includes(alias)) {
    await carryOut(change, held, await db.aliasMove.create({ data: { ...data, state: 'DONE' } }));
    return null;
  }
  const repeated = await db.aliasMove.findFirst({ where: { ...asker, toVersion, state: 'PENDING' } });
  if (repeated) return repeated;
  await withdrawEarlier();
  await auditModel(change, held, 'request alias move', { after: { alias, version: toVersion } });
  return db.aliasMove.create({ data: { ...data, state: 'PENDING' } });
}

export async function moveAliases(
  change: UserChange,
  held: Held,
  aliases: string[],
  version: number,
  stepId?: string,
): Promise<AliasMove[]> {
  const requests = await Array.fromAsync(new Set(aliases), (alias) => moveAlias(change, held, alias, version, stepId));
  return requests.filter((request) => request !== null);
}

/** For what would take protected aliases with it, and cannot wait as a request. */
export function refuseIfProtected({ model, mayApprove }: Held, deed: string, aliases = model.protectedAliases): void {
  const alias = aliases.find((name) => model.protectedAliases.includes(name));
  if (mayApprove || alias === undefined) return;
  throw new SlipwayError(
    'FORBIDDEN',
    `The alias ${quote(alias)} of the model ${quote(model.name)} is protected, so only the group's admins may ${deed}.`,
  );
}

export interface Moved {
  model: Model;
  /** Set if the alias has not moved, because that needs approval. */
  request: AliasMove | null;
}

async function moveAndAudit(
  change: UserChange,
  held: Held,
  { alias, stepId }: AliasRef,
  version: number | null,
): Promise<Moved> {
  const old = await versionOfAlias(change, held.model.id, alias);
  const request = await moveAlias(change, held, alias, version, stepId);
  if (!request && old !== version) {
    await auditModel(change, held, version === null ? 'delete alias' : 'set alias', {
      before: old === null ? undefined : { alias, version: old },
      after: version === null ? undefined : { alias, version },
    });
  }
  return { model: await getModel(change, held.project, held.model.name), request };
}

export async function setModelAlias(change: UserChange, ref: AliasRef, version: number): Promise<Moved> {
  const held = await lockModel(change, ref);
  await getModelVersion(change, held.model, version);
  validate(aliasSchema, ref.alias, 'alias');
  return moveAndAudit(change, held, ref, version);
}

export async function deleteModelAlias(
  change: UserChange,
  ref: AliasRef,
  { mayBeAbsent = false } = {},
): Promise<Moved> {
  const held = await lockModel(change, ref);
  const options = namesOf(await change.db.modelAlias.findMany({ where: { modelId: held.model.id } }));
  if (!mayBeAbsent && !options.includes(ref.alias)) throw notFound('alias', ref.alias, { field: 'alias', options });
  return moveAndAudit(change, held, ref, null);
}
