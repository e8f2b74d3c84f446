import type { Keys } from '@slipway/service';
import { asUser, type Change, type UserChange } from '../change.ts';
import type { ProjectWithGroup } from './open.ts';
import { can, placeOfProject } from './policy.ts';

/** A run or a trigger. */
export interface Delegate {
  id: string;
  userId: string;
  projectId: string;
  chain: string[];
}

export interface Acting {
  user: UserChange;
  project: ProjectWithGroup;
  mayWrite: boolean;
}

/** What works by itself acts as the user who set it going, with the rights that they have now. */
export async function actAs(change: Change, keys: Keys, delegate: Delegate): Promise<Acting> {
  const { id, username, isAdmin, disabledAt, memberships } = await change.db.user.findUniqueOrThrow({
    where: { id: delegate.userId },
    include: { memberships: true },
  });
  const roles = new Map(memberships.map(({ groupId, role }) => [groupId, role]));
  const token = { id: delegate.id, kind: 'API' } as const;
  const user = asUser(change, { id, username, isAdmin, roles, limits: null, token, chain: delegate.chain }, keys);
  const project = await change.db.project.findUniqueOrThrow({
    where: { id: delegate.projectId },
    include: { group: true },
  });
  return { user, project, mayWrite: !disabledAt && can(user.actor, 'write', placeOfProject(project)) };
}
