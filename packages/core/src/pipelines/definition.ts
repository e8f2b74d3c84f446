/** What a run is made from, registered or not. */
import type { PipelineRevision, Queries } from '@slipway/db';
import { badInput, DEFAULT_INSTANCE_TYPE, isUri, SlipwayError } from '@slipway/specs';
import { nodesOf, type PipelineSpec, stepDefaults } from '@slipway/specs/pipelines';
import type { ProjectWithGroup } from '../access/open.ts';
import { refuseIfNeverFits } from '../admission/admit.ts';
import { sourceTreeOf } from '../artifacts/source.ts';
import { specFor } from '../catalog/entries.ts';
import { resourcesOfType } from '../catalog/instance-types.ts';
import type { Maybe } from '../paging.ts';
import { findSecretUses } from '../secrets/env.ts';
import { attachVolumes } from '../volumes/attach.ts';

export interface Definition {
  name: string;
  spec: PipelineSpec;
  sourceTreeId: string | null;
  pipelineId: string | null;
  revision: number | null;
}

export const pipelineSpecOf = ({ spec }: Pick<PipelineRevision, 'spec'>): PipelineSpec =>
  JSON.parse(spec) as PipelineSpec;

export function definitionOf(name: string, revision: PipelineRevision): Definition {
  const { sourceTreeId, pipelineId, number } = revision;
  return { name, spec: pipelineSpecOf(revision), sourceTreeId, pipelineId, revision: number };
}

export async function pipelineSourceOf(
  db: Queries,
  projectId: string,
  { source }: PipelineSpec,
  sourceTreeId: Maybe<string>,
): Promise<string | null> {
  const sourceUri = source && isUri(source) ? source : undefined;
  if (source !== undefined && !sourceUri && !sourceTreeId) {
    throw badInput('source', 'must be uploaded first. The CLI does that; over the API, pass sourceTreeId.');
  }
  const id = await sourceTreeOf(db, projectId, { sourceTreeId, sourceUri });
  if (id) await db.tree.update({ where: { id }, data: { heldUntil: null } });
  return id;
}

/** Refuses now what a step would otherwise find out hours into a run. */
export async function checkReferences(db: Queries, project: ProjectWithGroup, spec: PipelineSpec): Promise<void> {
  if (/(?<!\\)(\\\\)*\\u(0000|d[89a-f])/.test(JSON.stringify(spec)))
    throw badInput('spec', 'must not contain a NUL character or broken Unicode.');
  const { group } = project;
  const checked = new Set<string>();
  for (const { name, isHandler, spec: step } of nodesOf(spec).filter((node) => node.spec.run !== undefined)) {
    const { image = stepDefaults.image, instanceType = DEFAULT_INSTANCE_TYPE, volumes = [], env = {} } = step;
    const needs = JSON.stringify([
      image,
      instanceType,
      volumes,
      Object.values(env).filter((value) => typeof value !== 'string'),
    ]);
    if (checked.has(needs)) continue;
    checked.add(needs);
    try {
      await specFor(db, 'Image', image, group.name);
      await refuseIfNeverFits(
        db,
        group,
        resourcesOfType(await specFor(db, 'InstanceType', instanceType, group.name)),
        true,
      );
      await attachVolumes(db, group, volumes);
      await findSecretUses(db, project, env);
    } catch (error) {
      const where = `${isHandler ? 'onExit' : 'steps'}.${name}.`;
      throw error instanceof SlipwayError
        ? new SlipwayError(error.code, where + error.message, where + error.field)
        : error;
    }
  }
}
