import type { Group, Project, Workload } from '@slipway/db';
import { notFound } from '../errors.ts';
import type { Caller } from './actor.ts';
import { authorize, type Permission, placeOfGroup, placeOfProject } from './policy.ts';

export type ProjectWithGroup = Project & { group: Group };

const ASK = 'If it exists, ask an admin of its group to add you.';

/** Every feature reaches a project through here, and so through the policy. */
export async function openProject(
  { db, actor }: Caller,
  name: string,
  permission: Permission,
): Promise<ProjectWithGroup> {
  const project = await db.project.findUnique({ where: { name }, include: { group: true } });
  const missing = () => notFound('project', name, { field: 'project', fix: ASK });
  return authorize(actor, permission, project, placeOfProject, missing);
}

export async function openGroup({ db, actor }: Caller, name: string, permission: Permission): Promise<Group> {
  const group = await db.group.findUnique({ where: { name } });
  return authorize(actor, permission, group, placeOfGroup, () => notFound('group', name, { field: 'group', fix: ASK }));
}

export async function openWorkload({ db, actor }: Caller, id: string, permission: Permission): Promise<Workload> {
  const workload = await db.workload.findUnique({ where: { id } });
  return authorize(
    actor,
    permission,
    workload,
    (row) => row,
    () => notFound('job or workload', id),
  );
}
