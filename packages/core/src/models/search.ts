/** The registry as MLflow searches it. */
import type { Model, ModelVersion, Queries } from '@slipway/db';
import { Prisma } from '@slipway/db';
import { parseOrder } from '../experiments/filter.ts';
import {
  type Column,
  integerColumn,
  orderBy,
  Search,
  type Searchable,
  type Slice,
  sliceOf,
  textColumn,
  textsColumn,
  timeColumn,
} from '../experiments/search-sql.ts';
import type { Tracker } from '../experiments/tracker.ts';

export const PROMPT_TAG = 'mlflow.prompt.is_prompt';

export type NamedVersion = Omit<ModelVersion, 'card' | 'metrics'> & { name: string };
type Request = Slice & { filter: string; order: string[] };

const VERSION =
  Prisma.raw(`m.name, v.id, v."modelId", v.version, v."treeId", v."sourceUri", v."madeById", v."experimentRunId",
  v."loggedModelId", v."originId", v.description, v.tags, v.stage, v."mlflowSource", v."mlflowRunLink", v."createdById",
  v."createdAt", v."updatedAt"`);

/** Clients add `!= 'true'` on the prompt tag to every search, which must let through what has no such tag. */
const tagsIn =
  (column: string) =>
  (name: string): Column => {
    const tag = textsColumn(column)(name);
    return name === PROMPT_TAG ? { ...tag, value: Prisma.sql`coalesce(${tag.value}, 'false')` } : tag;
  };

const models: Searchable = {
  attributes: {
    name: textColumn('m.name'),
    creation_timestamp: timeColumn('m."createdAt"'),
    last_updated_timestamp: timeColumn('m."updatedAt"'),
    timestamp: timeColumn('m."updatedAt"'),
  },
  keyed: { tags: tagsIn('m.tags') },
};

const versions: Searchable = {
  attributes: {
    name: textColumn('m.name'),
    version_number: integerColumn('v.version'),
    run_id: textColumn(`coalesce(v."experimentRunId", '')`),
    source_path: textColumn('coalesce(v."mlflowSource", v."sourceUri")'),
    creation_timestamp: timeColumn('v."createdAt"'),
    last_updated_timestamp: timeColumn('v."updatedAt"'),
  },
  keyed: { tags: tagsIn('v.tags') },
};

export function searchModels({ db, project }: Tracker, request: Request): Promise<Model[]> {
  const search = new Search(models, request.filter);
  const keys = search.sortKeys([...parseOrder(request.order), ...parseOrder(['name'])]);
  return db.$queryRaw`SELECT m.* FROM "Model" m WHERE m."projectId" = ${project.id} AND ${search.where}
    ORDER BY ${orderBy(keys)} ${sliceOf(request)}`;
}

export function searchVersions({ db, project }: Tracker, request: Request): Promise<NamedVersion[]> {
  // MLflow takes a version's number in quotes too, and scripts have it as text.
  const search = new Search(versions, request.filter.replace(/\b(version_number\s*[!<>=]+\s*)(['"])(\d+)\2/g, '$1$3'));
  const asked = parseOrder(request.order.length > 0 ? request.order : ['last_updated_timestamp DESC']);
  const keys = search.sortKeys([...asked, ...parseOrder(['name', 'version_number DESC'])]);
  return db.$queryRaw`SELECT ${VERSION} FROM "ModelVersion" v JOIN "Model" m ON m.id = v."modelId"
    WHERE m."projectId" = ${project.id} AND ${search.where} ORDER BY ${orderBy(keys)} ${sliceOf(request)}`;
}

/** The highest of each stage. As in MLflow, the stage with the lowest version comes first. */
export function latestVersions(db: Queries, modelIds: string[]): Promise<NamedVersion[]> {
  return db.$queryRaw`
    SELECT ${VERSION} FROM (
      SELECT "modelId", min(version) AS first, max(version) AS version FROM "ModelVersion"
      WHERE "modelId" = ANY(${modelIds}::text[]) GROUP BY "modelId", stage) AS staged
    JOIN "ModelVersion" v USING ("modelId", version) JOIN "Model" m ON m.id = v."modelId" ORDER BY first`;
}
