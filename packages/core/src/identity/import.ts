import type { Group, User } from '@slipway/db';
import { quote, SlipwayError, suggest } from '@slipway/specs';
import type { Actor, Caller } from '../access/actor.ts';
import { requireAdmin } from '../access/policy.ts';
import { transactAs, type UserChange } from '../change.ts';
import type { Core } from '../core.ts';
import { namesOf } from '../errors.ts';
import { setMembership } from '../groups/members.ts';
import type { Maybe } from '../paging.ts';
import type { Link, SentLink } from './links.ts';
import { issuePasswordLink, mailPasswordLink } from './password-resets.ts';
import { readUserSheet, type SheetRow } from './user-sheet.ts';
import { createUser } from './users.ts';

const LINK_DAYS = 7;
const PARALLEL_MAILS = 5;

export interface ImportRequest {
  file: Uint8Array;
  dryRun?: Maybe<boolean>;
  skipBadRows?: Maybe<boolean>;
  sendMail?: Maybe<boolean>;
}

export interface ImportedRow extends SheetRow {
  action: 'CREATE' | 'JOIN' | 'UNCHANGED' | 'REFUSE';
  /** The groups that they are not in yet. */
  joins: string[];
  link: SentLink | null;
}

function problemsWith({ profile, groups }: SheetRow, existing: User | undefined, known: Group[]): string[] {
  const names = namesOf(known);
  const problems = groups
    .filter((name) => !names.includes(name))
    .map((name) => `group: there is no group ${quote(name)}. ${suggest(name, names)}`.trim());
  if (existing && profile.email && existing.email?.toLowerCase() !== profile.email.toLowerCase()) {
    const address = existing.email ? `the address ${existing.email}` : 'no address, who may be another person';
    problems.push(`username: belongs to someone with ${address}.`);
  }
  return problems;
}

/** An account that exists only gains the groups it lacks: a sheet never changes anyone's details or roles. */
async function judge({ db }: Caller, rows: SheetRow[]): Promise<ImportedRow[]> {
  const groups = await db.group.findMany();
  const usernames = rows.map(({ profile }) => profile.username);
  const users = await db.user.findMany({ where: { username: { in: usernames } }, include: { memberships: true } });
  const firstRows = new Map<string, number>();
  return rows.map((row) => {
    const { username } = row.profile;
    const existing = users.find((user) => user.username === username);
    const problems = [...row.problems, ...problemsWith(row, existing, groups)];
    if (firstRows.has(username)) problems.push(`username: is in row ${firstRows.get(username)} already.`);
    else if (username) firstRows.set(username, row.row);
    const held = namesOf(groups.filter(({ id }) => existing?.memberships.some(({ groupId }) => groupId === id)));
    const joins = row.groups.filter((name) => !held.includes(name));
    const ifKnown = joins.length > 0 ? 'JOIN' : 'UNCHANGED';
    return {
      ...row,
      problems,
      joins,
      link: null,
      action: problems.length > 0 ? 'REFUSE' : existing ? ifKnown : 'CREATE',
    };
  });
}

async function carryOut(change: UserChange, row: ImportedRow, publicUrl: string): Promise<Link | null> {
  const { profile, joins, role, action } = row;
  const user = action === 'CREATE' ? await createUser(change, profile) : null;
  for (const group of joins) await setMembership(change, { group, username: profile.username }, role);
  return user && issuePasswordLink(change.db, { userId: user.id, madeById: change.actor.id }, publicUrl, LINK_DAYS);
}

async function mailLinks(core: Core, rows: ImportedRow[]): Promise<void> {
  const waiting = rows.values();
  const mailInTurn = async (): Promise<void> => {
    for (const row of waiting) {
      const { username, email = null } = row.profile;
      if (row.link) row.link = await mailPasswordLink(core, { username, email }, row.link);
    }
  };
  await Promise.all(Array.from({ length: PARALLEL_MAILS }, mailInTurn));
}

/** Imports all of a sheet or, unless bad rows may be skipped, none of it. Each new account gets a link to choose its password. */
export async function importUsers(
  core: Core,
  actor: Actor,
  request: ImportRequest,
  publicUrl: string,
): Promise<{ rows: ImportedRow[]; ignoredColumns: string[] }> {
  requireAdmin(actor, 'import users');
  const sheet = readUserSheet(request.file);
  const rows = await transactAs(core, actor, async (change) => {
    const judged = await judge(change, sheet.rows);
    if (request.dryRun) return judged;
    const bad = judged.filter(({ action }) => action === 'REFUSE');
    if (bad.length > 0 && !request.skipBadRows) {
      const lines = bad.slice(0, 20).map(({ row, problems }) => `Row ${row}: ${problems.join(' ')}`);
      throw new SlipwayError(
        'BAD_USER_INPUT',
        [...lines, 'No one was imported. Correct these rows, or skip them.'].join('\n'),
        'file',
      );
    }
    for (const row of judged.filter(({ action }) => action !== 'REFUSE')) {
      const link = await carryOut(change, row, publicUrl);
      row.link = link && { ...link, mailedTo: null, mailError: null };
    }
    return judged;
  });
  if (request.sendMail) await mailLinks(core, rows);
  return { ...sheet, rows };
}
