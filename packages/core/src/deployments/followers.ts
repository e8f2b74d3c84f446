import type { Model } from '@slipway/db';
import type { Change } from '../change.ts';
import { escapeLike } from '../paging.ts';

export const aliasUri = (model: string, alias: string): string => `models:/${model}@${alias}`;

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
