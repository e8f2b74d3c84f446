/** What ties the deployments that a shared server hosts to that server. */
import { type Deployment, Prisma, type Queries } from '@slipway/db';
import { SlipwayError } from '@slipway/specs';

type ServerStatus = Pick<Deployment, 'stopped' | 'state' | 'servingRevision'>;

/** One that is idle or between replicas is not down: requests wait for it, or fail for a moment. */
export const isDown = ({ stopped, state, servingRevision }: ServerStatus): boolean =>
  stopped || (state === 'FAILED' && servingRevision === null);

/** The same, of a deployment called `server`. */
export const SERVER_IS_DOWN = Prisma.sql`(server.stopped OR (server.state = 'FAILED' AND server."servingRevision" IS NULL))`;

export function findHosted(db: Queries, serverId: string): Promise<Pick<Deployment, 'id' | 'name'>[]> {
  return db.$queryRaw`
    SELECT DISTINCT d.id, d.name FROM "DeploymentRevision" r JOIN "Deployment" d ON d.id = r."deploymentId"
    WHERE r."serverId" = ${serverId} AND r.number IN (d.revision, d."servingRevision") ORDER BY d.name`;
}

export async function refuseIfHosting(db: Queries, { id, name }: Deployment): Promise<void> {
  const hosted = (await findHosted(db, id)).map((deployment) => deployment.name);
  if (hosted.length === 0) return;
  const more = hosted.length > 5 ? ` and ${hosted.length - 5} more` : '';
  const problem = `The shared server "${name}" hosts ${hosted.slice(0, 5).join(', ')}${more}.`;
  throw new SlipwayError('IN_USE', `${problem} Delete those deployments first, or move them to another server.`);
}
