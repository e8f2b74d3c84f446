import type { Queries } from '@slipway/db';
import { badInput, isUri } from '@slipway/specs';
import { notFound } from '../errors.ts';
import type { Maybe } from '../paging.ts';
import { resolveUri } from './resolve.ts';

export interface Source {
  sourceTreeId?: Maybe<string>;
  sourceUri?: Maybe<string>;
}

export async function sourceTreeOf(
  db: Queries,
  projectId: string,
  { sourceTreeId, sourceUri }: Source,
): Promise<string | null> {
  if (sourceTreeId && sourceUri) throw badInput('sourceUri', 'give either sourceTreeId or sourceUri, not both.');
  if (sourceUri) return (await resolveUri(db, projectId, sourceUri, 'sourceUri')).tree.id;
  if (!sourceTreeId) return null;
  if (await db.tree.findFirst({ where: { id: sourceTreeId, projectId } })) return sourceTreeId;
  throw notFound('tree in this project with the id', sourceTreeId, {
    field: 'sourceTreeId',
    fix: 'Make it with createTree.',
  });
}

/** The source that a manifest names, for something that keeps it. */
export async function keptSourceOf(
  db: Queries,
  projectId: string,
  source: string | undefined,
  sourceTreeId: Maybe<string>,
): Promise<string | null> {
  const sourceUri = source && isUri(source) ? source : undefined;
  if (source !== undefined && !sourceUri && !sourceTreeId) {
    throw badInput('source', 'must be uploaded first. "slipway apply" does that; over the API, pass sourceTreeId.');
  }
  const id = await sourceTreeOf(db, projectId, { sourceTreeId, sourceUri });
  if (id) await db.tree.update({ where: { id }, data: { heldUntil: null } });
  return id;
}
