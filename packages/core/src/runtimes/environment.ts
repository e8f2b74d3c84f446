import type { Queries } from '@slipway/db';
import { badInput, environmentReportSchema, requirementSchema, SlipwayError, validate } from '@slipway/specs';
import { releaseHolds, storeUpload } from '../artifacts/blobs.ts';
import type { Bytes } from '../artifacts/content.ts';
import { internTree } from '../artifacts/trees.ts';
import { transact } from '../change.ts';
import type { Core } from '../core.ts';
import type { Runner } from '../workloads/attempt-token.ts';
import type { Software } from '../workloads/resolve.ts';
import { specOf } from '../workloads/workload.ts';
import type { Runtime } from './built-in.ts';

/** One for each architecture and Python that a revision's pods have had. */
const MOST_ARCHIVES = 4;

function checkRequirements({ name, spec }: Runtime, given: string[]): void {
  if (!spec.environment) throw badInput('requirements', `cannot go with the runtime ${name}, which uses no Python.`);
  for (const [index, line] of given.entries()) {
    const problem = requirementSchema.safeParse(line).error?.issues[0]?.message;
    if (problem) throw badInput(`requirements.${index}`, problem);
  }
}

/** What a runtime's replicas run in. `given` are the deployment's own requirements. */
export function softwareOf(runtime: Runtime, given: string[] | undefined): Software {
  if (given) checkRequirements(runtime, given);
  const { install, ...images } = runtime.spec.images;
  if (!runtime.spec.environment) return { ...images, requirements: [] };
  const { python, requirements, needs = requirements, ignores, substitutes } = runtime.spec.environment;
  const preinstalled = images.address !== undefined && install !== 'always';
  const follows = { needs, given: given ?? null, ignores, substitutes, preinstalled };
  return { ...images, installs: install !== 'never', python, requirements, follows };
}

function requireModelServer({ workload }: Runner): void {
  if (!specOf(workload).environment?.follows)
    throw new SlipwayError('FORBIDDEN', "Only a runtime's servers report an environment.");
}

export async function recordEnvironment(db: Queries, runner: Runner, body: unknown): Promise<void> {
  requireModelServer(runner);
  const { workload } = runner;
  const report = validate(environmentReportSchema, body);
  const where = { workloadId: workload.id };
  await db.serverEnvironment.upsert({ where, create: { ...where, report }, update: { report } });
}

/** Only the workload's own later replicas get it, and the first of each name stays. It counts as the group's storage. */
export async function storeEnvironmentArchive(core: Core, runner: Runner, name: string, bytes: Bytes): Promise<void> {
  requireModelServer(runner);
  if (!/^\w[\w.-]{0,63}$/.test(name)) throw badInput('name', 'must be like "x64-3.11.2".');
  const { id: workloadId, projectId, ownerId } = runner.workload;
  const place = { workloadId, role: 'ENVIRONMENT' } as const;
  if ((await core.db.mount.count({ where: place })) >= MOST_ARCHIVES)
    throw new SlipwayError('FORBIDDEN', `A revision keeps at most ${MOST_ARCHIVES} environments.`);
  const project = await core.db.project.findUniqueOrThrow({ where: { id: projectId }, include: { group: true } });
  const blob = await storeUpload(core, project, bytes, runner.id);
  await transact(core, async (change) => {
    const { db } = change;
    const tree = await internTree(db, projectId, [{ ...blob, path: name, executable: false }]);
    await db.mount.createMany({
      data: { ...place, path: name, treeId: tree.id, isFolder: false },
      skipDuplicates: true,
    });
    await releaseHolds(db, projectId, [blob.digest], runner.id);
    // Revisions that no longer run give theirs up, so that a deployment's archives do not grow with its history.
    const retired = { projectId, ownerId, id: { not: workloadId }, finishedAt: { not: null } };
    const { count } = await db.mount.deleteMany({ where: { role: 'ENVIRONMENT', workload: retired } });
    if (count > 0) change.ring('storage', projectId);
  });
}
