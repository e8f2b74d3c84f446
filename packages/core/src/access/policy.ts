import type { GroupRole } from '@slipway/db';
import { SlipwayError } from '@slipway/specs';
import type { Actor } from './actor.ts';

/** The one table of who may do what within a group and its projects. Administrators may do everything; what is not here, nobody else. */
const rolesFor = {
  read: ['ADMIN', 'MEMBER', 'VIEWER'],
  write: ['ADMIN', 'MEMBER'],
  predict: ['ADMIN', 'MEMBER'],
  manage: ['ADMIN'],
} as const satisfies Record<string, readonly GroupRole[]>;

export type Permission = keyof typeof rolesFor;
export type Standing = Pick<Actor, 'isAdmin' | 'roles'>;

const refusals: Record<Permission, string> = {
  read: 'You are not a member of this group. Ask one of its admins to add you.',
  write: 'As a viewer you may not change this project. Ask an admin of its group for the member role.',
  predict: "As a viewer you may not call this project's endpoints. Ask an admin of its group for the member role.",
  manage: "Only the group's admins and administrators may do this.",
};

export function can(actor: Standing, permission: Permission, groupId: string): boolean {
  const role = actor.roles.get(groupId);
  return actor.isAdmin || (role !== undefined && (rolesFor[permission] as readonly GroupRole[]).includes(role));
}

/** A filter on a group id that lets through what `actor` may do `permission` in. Undefined lets everything through. */
export function groupsWhere(actor: Standing, permission: Permission): { in: string[] } | undefined {
  return actor.isAdmin
    ? undefined
    : { in: [...actor.roles.keys()].filter((groupId) => can(actor, permission, groupId)) };
}

/**
 * Returns `row` if the actor may do `permission` in its group. What they may not even read is reported exactly like
 * what does not exist, so names and ids do not leak between groups.
 */
export function authorize<Row>(
  actor: Actor,
  permission: Permission,
  row: Row | null,
  groupOf: (row: Row) => string,
  missing: () => SlipwayError,
): Row {
  if (row === null || !can(actor, 'read', groupOf(row))) throw missing();
  if (!can(actor, permission, groupOf(row))) throw new SlipwayError('FORBIDDEN', refusals[permission]);
  return row;
}

export function canSeeUser(actor: Actor, userId: string): boolean {
  return actor.isAdmin || actor.id === userId;
}

export function requireAdmin(actor: Actor, deed: string): void {
  if (!actor.isAdmin) throw new SlipwayError('FORBIDDEN', `Only an administrator may ${deed}.`);
}
