import type { Deployment, Queries } from '@slipway/db';
import { openProject, type ProjectWithGroup } from '../access/open.ts';
import { StaleError, type UserChange } from '../change.ts';
import { getDeployment } from './queries.ts';

export async function lockDeployment(db: Queries, id: string): Promise<Deployment | undefined> {
  const [deployment] = await db.$queryRaw<Deployment[]>`SELECT * FROM "Deployment" WHERE id = ${id} FOR NO KEY UPDATE`;
  return deployment;
}

export async function lockFound(db: Queries, { id }: Deployment): Promise<Deployment> {
  const deployment = await lockDeployment(db, id);
  if (!deployment) throw new StaleError(`Deployment ${id} was deleted meanwhile.`);
  return deployment;
}

/** For a user who is about to change it. */
export async function openDeployment(
  change: UserChange,
  projectName: string,
  name: string,
): Promise<{ project: ProjectWithGroup; deployment: Deployment }> {
  const project = await openProject(change, projectName, 'write');
  return { project, deployment: await lockFound(change.db, await getDeployment(change, project, name)) };
}
