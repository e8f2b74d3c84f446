import {
  badInput,
  checkManifest,
  describeProblem,
  fieldOf,
  kinds,
  type Manifest,
  quote,
  SlipwayError,
} from '@slipway/specs';
import type { Actor } from '../access/actor.ts';
import { applyImage } from '../catalog/images.ts';
import { applyInstanceType } from '../catalog/instance-types.ts';
import { rehearseAs, transactAs, type UserChange } from '../change.ts';
import type { Core } from '../core.ts';
import { applyDataset } from '../datasets/datasets.ts';
import { applyDeployment } from '../deployments/deployments.ts';
import { applyGroup } from '../groups/groups.ts';
import { applyJob } from '../jobs/jobs.ts';
import { applyModel } from '../models/apply.ts';
import { applyNotification } from '../notifications/rules.ts';
import type { Maybe } from '../paging.ts';
import { applyPipeline } from '../pipelines/pipelines.ts';
import { applyProject } from '../projects/projects.ts';
import { applyServingRuntime } from '../runtimes/changes.ts';
import { applySecret } from '../secrets/secrets.ts';
import { applySharedSecret } from '../secrets/shared.ts';
import { applySettings } from '../settings/settings.ts';
import { applyTrigger } from '../triggers/apply.ts';
import { applyVolume } from '../volumes/volumes.ts';
import type { Applied } from './applied.ts';

export interface ApplyRequest {
  manifests: { document?: unknown; origin?: Maybe<string>; sourceTreeId?: Maybe<string> }[];
  /** For manifests that name no project of their own. */
  project?: Maybe<string>;
  dryRun?: Maybe<boolean>;
}

interface Item {
  manifest: Manifest;
  /** What to start this manifest's errors with. */
  prefix: string;
  project: Maybe<string>;
  sourceTreeId: Maybe<string>;
}

const MAX_MANIFESTS = 500;

function checkAll({ manifests, project: fallback }: ApplyRequest): Item[] {
  if (manifests.length > MAX_MANIFESTS) throw badInput('manifests', `at most ${MAX_MANIFESTS} can be applied at once.`);
  const seen = new Set<string>();
  return manifests.map(({ document, origin, sourceTreeId }, index) => {
    const where = origin ?? (manifests.length > 1 ? `manifests.${index}` : undefined);
    const prefix = where ? `${where}: ` : '';
    const { value: manifest, problems } = checkManifest(document);
    if (problems) {
      const message = problems.map((problem) => prefix + describeProblem(problem)).join('\n');
      throw new SlipwayError('BAD_USER_INPUT', message, fieldOf(problems[0]?.path ?? []) || undefined);
    }
    const { kind, metadata } = manifest;
    const project = ('project' in metadata ? metadata.project : undefined) ?? fallback;
    const key = `${kind}/${project}/${metadata.name}`;
    if (seen.has(key))
      throw new SlipwayError('BAD_USER_INPUT', `${prefix}${kind} ${quote(metadata.name)} is defined twice. Keep one.`);
    seen.add(key);
    return { manifest, prefix, project, sourceTreeId };
  });
}

function applyOne(change: UserChange, { manifest, project, sourceTreeId }: Item): Promise<Applied> {
  const { name } = manifest.metadata;
  const inProject = (): string => {
    if (!project) throw badInput('metadata.project', 'is required. Set it, or choose a project with -p.');
    return project;
  };
  switch (manifest.kind) {
    case 'Group':
      return applyGroup(change, name, manifest.spec);
    case 'Project':
      return applyProject(change, name, manifest.spec);
    case 'SharedSecret':
      return applySharedSecret(change, name, manifest.spec);
    case 'Settings':
      return applySettings(change, manifest.spec);
    case 'InstanceType':
      return applyInstanceType(change, name, manifest.spec);
    case 'Image':
      return applyImage(change, name, manifest.spec);
    case 'ServingRuntime':
      return applyServingRuntime(change, name, manifest.spec);
    case 'Volume':
      return applyVolume(change, name, manifest.spec);
    case 'Secret':
      return applySecret(change, inProject(), name, manifest.spec);
    case 'Dataset':
      return applyDataset(change, inProject(), name, manifest.spec, sourceTreeId);
    case 'Model':
      return applyModel(change, inProject(), name, manifest.spec);
    case 'Job':
      return applyJob(change, inProject(), name, manifest.spec, sourceTreeId);
    case 'Pipeline':
      return applyPipeline(change, inProject(), name, manifest.spec, sourceTreeId);
    case 'Trigger':
      return applyTrigger(change, inProject(), name, manifest.spec, sourceTreeId);
    case 'Notification':
      return applyNotification(change, inProject(), name, manifest.spec);
    case 'Deployment':
      return applyDeployment(change, inProject(), name, manifest.spec);
  }
}

/** A hosted model comes after the other deployments, one of which may be its shared server. */
function rankOf({ manifest }: Item): number {
  return kinds.indexOf(manifest.kind) + (manifest.kind === 'Deployment' && manifest.spec.server ? 0.5 : 0);
}

/** Applies all of the manifests or none, each after the kinds it may refer to. A dry run does the same and rolls back. */
export async function applyManifests(core: Core, actor: Actor, request: ApplyRequest): Promise<Applied[]> {
  const items = checkAll(request).sort((a, b) => rankOf(a) - rankOf(b));
  return (request.dryRun ? rehearseAs : transactAs)(core, actor, async (change) => {
    const results: Applied[] = [];
    for (const item of items) {
      try {
        results.push(await applyOne(change, item));
      } catch (error) {
        throw error instanceof SlipwayError
          ? new SlipwayError(error.code, item.prefix + error.message, error.field)
          : error;
      }
    }
    return results;
  });
}
