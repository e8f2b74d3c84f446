/** Links that give a file or a folder to someone without an account. */
import type { File, Membership, Project, Queries, ShareLink, User } from '@slipway/db';
import { badInput, normalizeFilePath, SlipwayError, toSeconds } from '@slipway/specs';
import type { Caller } from '../access/actor.ts';
import { openProject } from '../access/open.ts';
import { authorize, can, placeOfProject } from '../access/policy.ts';
import type { UserChange } from '../change.ts';
import { notFound } from '../errors.ts';
import { hashOf, newCredential } from '../identity/credentials.ts';
import { newId } from '../ids.ts';
import { type ListRequest, type Maybe, matching, type Page, paginateTable } from '../paging.ts';
import { getFile } from './files.ts';

const LONGEST_SECONDS = 3653 * 86_400;
const WITH_STANDING = { createdBy: { include: { memberships: true } }, file: { include: { project: true } } } as const;

type Judged = ShareLink & { createdBy: User & { memberships: Membership[] }; file: File & { project: Project } };

/** A link gives no more than its maker could give now. */
function works({ expiresAt, createdBy: { isAdmin, disabledAt, memberships }, file }: Judged): boolean {
  const roles = new Map(memberships.map(({ groupId, role }) => [groupId, role]));
  const mayShare = !disabledAt && can({ isAdmin, roles, limits: null }, 'write', placeOfProject(file.project));
  return mayShare && (!expiresAt || expiresAt > new Date());
}

export async function createShareLink(
  change: UserChange,
  request: { project: string; path: string; expiresIn?: Maybe<string> },
): Promise<{ link: ShareLink; secret: string }> {
  const project = await openProject(change, request.project, 'write');
  const { path } = await getFile(change, project, request.path);
  const seconds = request.expiresIn == null ? null : toSeconds(request.expiresIn);
  if (seconds !== null && !(seconds > 0 && seconds <= LONGEST_SECONDS && /[dhms]/.test(request.expiresIn ?? '')))
    throw badInput('expiresIn', 'must be a duration of up to ten years, with its unit, like "12h" or "7d".');
  const expiresAt = seconds === null ? null : new Date(Date.now() + seconds * 1000);
  const secret = newCredential('swl_');
  const link = await change.db.shareLink.create({
    data: {
      id: newId('shr'),
      projectId: project.id,
      path,
      hash: hashOf(secret),
      createdById: change.actor.id,
      tokenId: change.actor.token.kind === 'API' ? change.actor.token.id : null,
      expiresAt,
    },
  });
  await change.audit({
    action: 'create',
    kind: 'ShareLink',
    name: link.id,
    project: project.name,
    after: { path, expiresAt },
  });
  change.announce({ kind: 'FILE', projectId: project.id, id: null });
  return { link, secret };
}

export async function revokeShareLink(change: UserChange, id: string): Promise<void> {
  const found = await change.db.shareLink.findUnique({ where: { id }, include: { file: WITH_STANDING.file } });
  const { path, file } = authorize(
    change.actor,
    'write',
    found,
    (link) => placeOfProject(link.file.project),
    () => notFound('share link', id),
  );
  await change.db.shareLink.delete({ where: { id } });
  await change.audit({ action: 'revoke', kind: 'ShareLink', name: id, project: file.project.name, before: { path } });
  change.announce({ kind: 'FILE', projectId: file.projectId, id: null });
}

export function listShareLinks(
  { db }: Caller,
  project: Project,
  request: ListRequest & { path?: Maybe<string> },
): Promise<Page<ShareLink>> {
  const path = request.path == null ? undefined : normalizeFilePath(request.path);
  return paginateTable(request, db.shareLink, { projectId: project.id, path, ...matching(request.search, 'path') }, [
    ['createdAt', 'desc'],
    ['id', 'desc'],
  ]);
}

export async function openShareLink(db: Queries, secret: string): Promise<ShareLink & { file: File }> {
  const link = await db.shareLink.findUnique({ where: { hash: hashOf(secret.trim()) }, include: WITH_STANDING });
  if (link && works(link)) return link;
  if (link) await db.shareLink.deleteMany({ where: { id: link.id } });
  throw new SlipwayError('NOT_FOUND', 'This link has expired, was revoked, or was cut short. Ask for a new one.');
}

export async function noteUse(db: Queries, { id }: ShareLink): Promise<void> {
  await db.shareLink.updateMany({ where: { id }, data: { lastUsedAt: new Date() } });
}

/** So that a link does not come back to life when its maker is let in again. */
export async function forgetDeadLinks(db: Queries): Promise<void> {
  for (let after: string | undefined = ''; after !== undefined; ) {
    const links: Judged[] = await db.shareLink.findMany({
      where: { id: { gt: after } },
      include: WITH_STANDING,
      orderBy: { id: 'asc' },
      take: 500,
    });
    await db.shareLink.deleteMany({ where: { id: { in: links.filter((link) => !works(link)).map(({ id }) => id) } } });
    after = links.at(-1)?.id;
  }
}
