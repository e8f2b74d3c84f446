/** What a run is made from, registered or not. */

import type { PipelineRevision, Queries } from '@slipway/db';
import { badInput, DEFAULT_INSTANCE_TYPE, type StagedFile } from '@slipway/specs';
import {
  type GraphNode,
  nodesOf,
  type PipelineSpec,
  type StepSpec,
  stepDefaults,
  whyUnstorable,
} from '@slipway/specs/pipelines';
import type { ProjectWithGroup } from '../access/open.ts';
import { refuseIfNeverFits } from '../admission/admit.ts';
import { filesOfTree } from '../artifacts/trees.ts';
import { specFor } from '../catalog/entries.ts';
import { resourcesOfType } from '../catalog/instance-types.ts';
import { within } from '../errors.ts';
import { findSecretUses } from '../secrets/env.ts';
import { attachVolumes } from '../volumes/attach.ts';
import { chooseSource } from './step-source.ts';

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

/** Names the step in whatever `check` refuses. */
export async function inStep({ name, isHandler }: GraphNode, check: () => Promise<unknown>): Promise<void> {
  await within(`${isHandler ? 'onExit' : 'steps'}.${name}`, check);
}

type Command = Pick<StepSpec, 'image' | 'instanceType' | 'volumes' | 'env'>;

/** Whether the project has all that a command names, and could ever run it. */
export async function checkCommand(db: Queries, project: ProjectWithGroup, command: Command): Promise<void> {
  const { image = stepDefaults.image, instanceType = DEFAULT_INSTANCE_TYPE, volumes = [], env = {} } = command;
  const { group } = project;
  await specFor(db, 'Image', image, group.name);
  const resources = resourcesOfType(await specFor(db, 'InstanceType', instanceType, group.name));
  await refuseIfNeverFits(db, group, resources, true);
  await attachVolumes(db, group, volumes);
  await findSecretUses(db, project, env);
}

/** Refuses now what a step would otherwise find out hours into a run. */
export async function checkReferences(
  db: Queries,
  project: ProjectWithGroup,
  { spec, sourceTreeId }: Pick<Definition, 'spec' | 'sourceTreeId'>,
): Promise<void> {
  const unstorable = whyUnstorable(spec);
  if (unstorable) throw badInput('spec', unstorable);
  const checked = new Set<string>();
  let files: StagedFile[] | undefined;
  for (const node of nodesOf(spec).filter((candidate) => candidate.spec.run !== undefined)) {
    const { image, instanceType, volumes, env = {}, source } = node.spec;
    const secrets = Object.values(env).filter((value) => typeof value !== 'string');
    const needs = JSON.stringify([image, instanceType, volumes, secrets, source]);
    if (checked.has(needs)) continue;
    checked.add(needs);
    await inStep(node, async () => {
      await checkCommand(db, project, node.spec);
      if (!source?.length) return;
      files ??= sourceTreeId ? await filesOfTree(db, sourceTreeId) : [];
      chooseSource(files, source);
    });
  }
}
