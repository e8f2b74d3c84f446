/** Models and versions as MLflow's JSON, and the fields that requests for both share. */
import { latestVersions, type NamedVersion, PROMPT_TAG } from '@slipway/core/models/search';
import type { Model, ModelStage, ModelVersion, Queries } from '@slipway/db';
import { badInput, longTextSchema, modelStages, textSchema } from '@slipway/specs';
import { z } from 'zod';
import { key, listOf } from './fields.ts';
import { pairsOf } from './json.ts';

const stageName = (stage: ModelStage): string => stage.charAt(0) + stage.slice(1).toLowerCase();

export const name = textSchema(1000).min(1);
export const version = z
  .union([z.string(), z.number().transform(String)], { error: 'is required.' })
  .pipe(z.string().regex(/^\d{1,9}$/, { error: "must be a version's number." }))
  .transform(Number);
export const stage = z
  .string()
  .toUpperCase()
  .pipe(z.enum(modelStages, { error: `must be one of ${modelStages.map(stageName).join(', ')}.` }));
export const text = longTextSchema.nullish().transform((given) => given ?? '');
export const tags = listOf(z.object({ key, value: text })).transform((pairs) =>
  Object.fromEntries(pairs.map((one) => [one.key, one.value])),
);

export function refusePrompt(given: Record<string, string>): void {
  if (given[PROMPT_TAG]?.toLowerCase() === 'true')
    throw badInput('tags', "Slipway's registry keeps models, and no prompts.");
}

export function describeVersion(row: NamedVersion, aliases: string[] = []): object {
  return {
    name: row.name,
    version: String(row.version),
    creation_timestamp: row.createdAt.getTime(),
    last_updated_timestamp: row.updatedAt.getTime(),
    current_stage: stageName(row.stage),
    description: row.description ?? '',
    source: row.mlflowSource ?? row.sourceUri,
    run_id: row.experimentRunId ?? '',
    run_link: row.mlflowRunLink ?? '',
    status: 'READY',
    tags: pairsOf(row.tags),
    aliases,
  };
}

export async function describeWithAliases(db: Queries, rows: NamedVersion[]): Promise<object[]> {
  const aliases = await db.modelAlias.findMany({
    where: { modelId: rows[0]?.modelId ?? '' },
    orderBy: { name: 'asc' },
  });
  return rows.map((row) =>
    describeVersion(
      row,
      aliases.filter((alias) => alias.version === row.version).map((alias) => alias.name),
    ),
  );
}

export async function versionAnswer(db: Queries, model: string, row: ModelVersion): Promise<object> {
  return { model_version: (await describeWithAliases(db, [{ ...row, name: model }]))[0] };
}

export async function describeModels(db: Queries, models: Model[]): Promise<object[]> {
  const ids = models.map(({ id }) => id);
  const latest = Map.groupBy(await latestVersions(db, ids), ({ modelId }) => modelId);
  const aliases = Map.groupBy(
    await db.modelAlias.findMany({ where: { modelId: { in: ids } }, orderBy: { name: 'asc' } }),
    ({ modelId }) => modelId,
  );
  return models.map((model) => ({
    name: model.name,
    creation_timestamp: model.createdAt.getTime(),
    last_updated_timestamp: model.updatedAt.getTime(),
    description: model.description ?? undefined,
    latest_versions: latest.get(model.id)?.map((row) => describeVersion(row)),
    tags: pairsOf(model.tags),
    aliases: aliases.get(model.id)?.map((alias) => ({ alias: alias.name, version: String(alias.version) })),
  }));
}
