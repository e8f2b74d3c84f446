import type { GroupRole } from '@slipway/db';
import { SlipwayError } from '@slipway/specs';
import type { Actor, Limits, TokenScope } from './actor.ts';

/** The one table of who may do what within a group and its projects. Administrators may do everything; what is not here, nobody else. */
const rolesFor = {
  read: ['ADMIN', 'MEMBER', 'VIEWER'],
  write: ['ADMIN', 'MEMBER'],
  predict: ['ADMIN', 'MEMBER'],
  manage: ['ADMIN'],
} as const satisfies Record<string, readonly GroupRole[]>;

export type Permission = keyof typeof rolesFor;
export type Standing = Pick<Actor, 'isAdmin' | 'roles' | 'limits'>;

/** Which scopes of a limited token give each permission. Managing takes a token without limits. */
const scopesFor: Record<Permission, readonly TokenScope[]> = {
  read: ['read', 'write'],
  write: ['write'],
  predict: ['predict'],
  manage: [],
};

/** A group, or one of its projects. */
export interface Place {
  groupId: string;
  projectId?: string;
}

export const placeOfGroup = ({ id }: { id: string }): Place => ({ groupId: id });
export const placeOfProject = ({ id, groupId }: { id: string; groupId: string }): Place => ({ groupId, projectId: id });

const refusals: Record<Permission, string> = {
  read: 'You are not a member of this group. Ask one of its admins to add you.',
  write: 'As a viewer you may not change this project. Ask an admin of its group for the member role.',
  predict: "As a viewer you may not call this project's endpoints. Ask an admin of its group for the member role.",
  manage: "Only the group's admins and administrators may do this.",
};

function overLimits({ scopes, project }: Limits): SlipwayError {
  const where = project ? ` in the project "${project.name}"` : '';
  return new SlipwayError(
    'FORBIDDEN',
    `This token may only ${scopes.join(' and ')}${where}. Sign in, or use another token.`,
  );
}

export function hasRoleFor({ isAdmin, roles }: Standing, permission: Permission, groupId: string): boolean {
  const role = roles.get(groupId);
  return isAdmin || (role !== undefined && (rolesFor[permission] as readonly GroupRole[]).includes(role));
}

export function hasScopeFor({ limits }: Standing, permission: Permission): boolean {
  return !limits || scopesFor[permission].some((scope) => limits.scopes.includes(scope));
}

/** A token for one project may also read that project's group, whose quota its work waits for. */
function reaches({ limits }: Standing, permission: Permission, { groupId, projectId }: Place): boolean {
  if (!limits?.project) return true;
  return projectId ? projectId === limits.project.id : permission === 'read' && groupId === limits.project.groupId;
}

export function can(actor: Standing, permission: Permission, place: Place): boolean {
  return (
    hasRoleFor(actor, permission, place.groupId) && hasScopeFor(actor, permission) && reaches(actor, permission, place)
  );
}

/** Whether the actor sees the whole platform: an administrator, with a token that is not tied to a project. */
export function readsEverything(actor: Standing): boolean {
  return actor.isAdmin && hasScopeFor(actor, 'read') && !actor.limits?.project;
}

/** A filter on a group id that lets through what `actor` may read. Undefined lets everything through. */
export function readableGroups(actor: Standing): { in: string[] } | undefined {
  if (readsEverything(actor)) return undefined;
  const project = actor.limits?.project;
  const candidates = project ? [project.groupId] : [...actor.roles.keys()];
  return { in: candidates.filter((groupId) => can(actor, 'read', { groupId })) };
}

/** Whether the actor may see all that a group's members use, as those who manage it may. */
export function oversees(actor: Standing, groupId: string): boolean {
  return hasRoleFor(actor, 'manage', groupId) && hasScopeFor(actor, 'read') && !actor.limits?.project;
}

/**
 * Returns `row` if the actor may do `permission` there. What they may not even read is reported exactly like what
 * does not exist, so names and ids do not leak between groups.
 */
export function authorize<Row>(
  actor: Actor,
  permission: Permission,
  row: Row | null,
  placeOf: (row: Row) => Place,
  missing: () => SlipwayError,
): Row {
  if (row === null) throw missing();
  const place = placeOf(row);
  if (can(actor, permission, place)) return row;
  if (!hasRoleFor(actor, 'read', place.groupId) || !reaches(actor, 'read', place)) throw missing();
  if (actor.limits && hasRoleFor(actor, permission, place.groupId)) throw overLimits(actor.limits);
  throw new SlipwayError('FORBIDDEN', refusals[permission]);
}

export function canSeeUser(actor: Actor, user: { id: string; servesGroupId: string | null }): boolean {
  if (readsEverything(actor) || actor.id === user.id) return true;
  return user.servesGroupId !== null && oversees(actor, user.servesGroupId);
}

/** For what concerns the account itself. A limited token could otherwise make itself a wider one. */
export function requireUnlimited({ limits }: Actor): void {
  if (limits) throw overLimits(limits);
}

export function requireAdmin(actor: Actor, deed: string, need: 'read' | 'manage' = 'manage'): void {
  if (!actor.isAdmin) throw new SlipwayError('FORBIDDEN', `Only an administrator may ${deed}.`);
  if (need === 'manage' || !readsEverything(actor)) requireUnlimited(actor);
}
