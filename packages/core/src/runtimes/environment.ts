import type { Queries } from '@slipway/db';
import { badInput, environmentReportSchema, requirementSchema, SlipwayError, validate } from '@slipway/specs';
import type { Runner } from '../workloads/attempt-token.ts';
import type { Software } from '../workloads/resolve.ts';
import type { Runtime } from './built-in.ts';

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

export async function recordEnvironment(db: Queries, { workload }: Runner, body: unknown): Promise<void> {
  if (workload.type !== 'SERVICE') throw new SlipwayError('FORBIDDEN', 'Only model servers report an environment.');
  const report = validate(environmentReportSchema, body);
  const where = { workloadId: workload.id };
  await db.serverEnvironment.upsert({ where, create: { ...where, report }, update: { report } });
}
