import type { Model } from '@slipway/db';
import { badInput, parseArtifactUri, type RevisionSpec } from '@slipway/specs';
import type { Change } from '../change.ts';
import { escapeLike } from '../paging.ts';

export const aliasUri = (model: string, alias: string): string => `models:/${model}@${alias}`;

export function aliasFollowedBy({ followAlias, modelUri = '' }: RevisionSpec): string | null {
  if (!followAlias) return null;
  const uri = /^\s*models:/i.test(modelUri) && parseArtifactUri(modelUri, 'modelUri');
  if (uri && 'alias' in uri) return aliasUri(uri.model, uri.alias);
  throw badInput('followAlias', 'needs a modelUri with an alias, like "models:/churn@champion".');
}

/** Rings the deployments that follow these aliases of a model, or any of its aliases. */
export async function ringFollowers(change: Change, { projectId, name }: Model, aliases?: string[]): Promise<void> {
  const follows = aliases
    ? { in: aliases.map((alias) => aliasUri(name, alias)) }
    : { startsWith: escapeLike(aliasUri(name, '')) };
  const followers = await change.db.deployment.findMany({
    where: { projectId, follows, stopped: false },
    select: { id: true },
  });
  for (const { id } of followers) change.ring('deployment', id);
}
