import type { Deployment, Queries } from '@slipway/db';
import { sameJson } from '../apply/applied.ts';
import { getRevision } from './queries.ts';
import { revisionSpecOf } from './spec.ts';

export interface Difference {
  /** Such as `batching.maxSize`. */
  field: string;
  /** Null where it is not set. */
  before: unknown;
  after: unknown;
}

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function differencesOf(before: unknown, after: unknown, field = ''): Difference[] {
  if (![before, after].every((side) => side == null || isRecord(side)))
    return sameJson([before], [after]) ? [] : [{ field, before: before ?? null, after: after ?? null }];
  const left = new Map(Object.entries(before ?? {}));
  const right = new Map(Object.entries(after ?? {}));
  return [...new Set([...left.keys(), ...right.keys()])]
    .sort()
    .flatMap((key) => differencesOf(left.get(key), right.get(key), field ? `${field}.${key}` : key));
}

async function factsOf(db: Queries, deployment: Deployment, number: number): Promise<object> {
  const revision = await getRevision(db, deployment, number);
  const { treeId, modelVersionId, runtime } = revision;
  const tree = treeId ? await db.tree.findUnique({ where: { id: treeId } }) : null;
  const version = modelVersionId
    ? await db.modelVersion.findUnique({ where: { id: modelVersionId }, include: { model: true } })
    : null;
  const model = version && `models:/${version.model.name}/${version.version}`;
  return { ...revisionSpecOf(revision), resolved: { model, digest: tree?.digest, runtime } };
}

/** In their specs, and under `resolved` in what those came to. */
export async function compareRevisions(
  db: Queries,
  deployment: Deployment,
  from: number,
  to: number,
): Promise<Difference[]> {
  return differencesOf(await factsOf(db, deployment, from), await factsOf(db, deployment, to));
}
