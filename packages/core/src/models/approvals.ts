/** Which aliases are protected, and what becomes of requests to move them. */
import type { AliasMove, Model } from '@slipway/db';
import { aliasSchema, SlipwayError, textSchema, validate } from '@slipway/specs';
import { openProject } from '../access/open.ts';
import { authorize, placeOfProject } from '../access/policy.ts';
import { StaleError, type UserChange } from '../change.ts';
import { notFound } from '../errors.ts';
import type { Maybe } from '../paging.ts';
import { type AliasRef, carryOut, closeRequests, versionOfAlias } from './aliases.ts';
import { auditModel, type Held, lockModel } from './lock.ts';

/** Requests that are pending stay so when their alias is no longer protected. */
export async function setProtectedAliases(change: UserChange, held: Held, aliases: string[]): Promise<Held> {
  const [before, after] = [held.model.protectedAliases, [...new Set(aliases)].sort()];
  if (before.join() === after.join()) return held;
  await openProject(change, held.project.name, 'manage');
  await auditModel(change, held, 'protect aliases', { before: { aliases: before }, after: { aliases: after } });
  return {
    ...held,
    model: await change.db.model.update({ where: { id: held.model.id }, data: { protectedAliases: after } }),
  };
}

export async function protectModelAlias(change: UserChange, ref: AliasRef, isProtected: boolean): Promise<Model> {
  const held = await lockModel(change, ref, 'manage');
  const alias = validate(aliasSchema, ref.alias, 'alias');
  const others = held.model.protectedAliases.filter((name) => name !== alias);
  return (await setProtectedAliases(change, held, isProtected ? [...others, alias] : others)).model;
}

async function openRequest(change: UserChange, id: string, permission: 'write' | 'manage'): Promise<[Held, AliasMove]> {
  const { db, actor } = change;
  const { model } = authorize(
    actor,
    permission,
    await db.aliasMove.findUnique({ where: { id }, select: { model: { include: { project: true } } } }),
    (row) => placeOfProject(row.model.project),
    () => notFound('request with the id', id),
  );
  const held = await lockModel(change, { project: model.project.name, model: model.name });
  if (held.model.id !== model.id) throw new StaleError(`Model ${model.id} was renamed meanwhile.`);
  // A step withdraws its request without the model's lock.
  await db.$executeRaw`SELECT FROM "AliasMove" WHERE id = ${id} FOR UPDATE`;
  const request = await db.aliasMove.findUniqueOrThrow({ where: { id } });
  if (request.state === 'PENDING') return [held, request];
  throw new SlipwayError(
    'CONFLICT',
    `The request is not waiting for a decision: it is ${request.state.toLowerCase()}.`,
  );
}

export async function decideAliasMove(
  change: UserChange,
  id: string,
  approve: boolean,
  words: Maybe<string>,
): Promise<AliasMove> {
  const [held, { modelId, alias, toVersion, requestedBy }] = await openRequest(change, id, 'manage');
  const comment = validate(textSchema(4000), words ?? '', 'comment').trim() || null;
  const fromVersion = await versionOfAlias(change, modelId, alias);
  await closeRequests(
    change,
    { id },
    { state: approve ? 'DONE' : 'REJECTED', decidedBy: change.actor.username, comment, fromVersion },
  );
  const move = await change.db.aliasMove.findUniqueOrThrow({ where: { id } });
  if (approve) await carryOut(change, held, move);
  await auditModel(change, held, `${approve ? 'approve' : 'reject'} alias move`, {
    before: { alias, version: fromVersion },
    after: { alias, version: toVersion, requestedBy, comment },
  });
  return move;
}

export async function withdrawAliasMove(change: UserChange, id: string): Promise<AliasMove> {
  const [held, { alias, toVersion, requestedBy }] = await openRequest(change, id, 'write');
  const { username } = change.actor;
  if (requestedBy !== username && !held.mayApprove)
    throw new SlipwayError(
      'FORBIDDEN',
      `Only ${requestedBy}, who asked, and the group's admins may withdraw this request.`,
    );
  await closeRequests(change, { id }, { state: 'WITHDRAWN', decidedBy: username });
  await auditModel(change, held, 'withdraw alias move', { before: { alias, version: toVersion, requestedBy } });
  return change.db.aliasMove.findUniqueOrThrow({ where: { id } });
}
