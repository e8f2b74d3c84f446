import type { Prisma, Project, Queries, Workload } from '@slipway/db';
import { LIVE_STATES } from './workload.ts';

/** Some of those that match and that are live, or could be started again as they are. */
export async function findDependants(
  db: Queries,
  where: Prisma.WorkloadWhereInput,
): Promise<(Workload & { project: Project })[]> {
  const current = await db.$queryRaw<{ id: string }[]>`
    SELECT r."workloadId" AS id FROM "Deployment" d
    JOIN "DeploymentRevision" r ON r."deploymentId" = d.id AND r.number IN (d.revision, d."servingRevision")
    WHERE r."workloadId" IS NOT NULL`;
  const inUse = { OR: [{ state: { in: LIVE_STATES } }, { id: { in: current.map(({ id }) => id) } }] };
  return db.workload.findMany({ where: { AND: [inUse, where] }, include: { project: true }, take: 20 });
}
