/** What a job's or a step's command shows MLflow's routes. It ends with its attempt, and opens nothing else. */

import { createHmac, timingSafeEqual } from 'node:crypto';
import type { GroupRole } from '@slipway/db';
import { prepared } from '@slipway/db';
import type { Keys } from '@slipway/service';
import { SlipwayError } from '@slipway/specs';
import type { Actor } from '../access/actor.ts';
import type { Core } from '../core.ts';

const PREFIX = 'swm_';

export function trackingToken(keys: Keys, attemptId: string): string {
  return `${PREFIX}${attemptId}.${createHmac('sha256', keys.attempts).update(`tracking/${attemptId}`).digest('base64url')}`;
}

export const isTrackingToken = (token: string): boolean => token.startsWith(PREFIX);

interface Row {
  workloadId: string;
  chain: string[] | null;
  id: string;
  username: string;
  isAdmin: boolean;
  role: GroupRole | null;
  project: { id: string; groupId: string; name: string };
}

/** It acts as whoever submitted the task, with the rights that they have now, in the task's project alone. */
export async function authenticateTask(
  { db, keys }: Core,
  token: string,
): Promise<{ actor: Actor; workloadId: string }> {
  const attemptId = token.slice(PREFIX.length, token.indexOf('.'));
  const [given, expected] = [Buffer.from(token), Buffer.from(trackingToken(keys, attemptId))];
  const [row] =
    given.length === expected.length && timingSafeEqual(given, expected)
      ? await db.$queryRaw<Row[]>`${prepared}
          SELECT w.id AS "workloadId", w.spec -> 'chain' AS chain, u.id, username, "isAdmin",
            (SELECT role FROM "Membership" WHERE "userId" = u.id AND "groupId" = w."groupId"),
            (SELECT json_build_object('id', id, 'groupId', "groupId", 'name', name) FROM "Project" WHERE id = w."projectId") AS project
          FROM "Attempt" a JOIN "Workload" w ON w.id = a."workloadId" JOIN "User" u ON u.id = w."createdById"
          WHERE a.id = ${attemptId} AND a."finishedAt" IS NULL AND u."disabledAt" IS NULL`
      : [];
  if (!row) throw new SlipwayError('UNAUTHENTICATED', 'This is not the token of a running job or step.');
  const { workloadId, chain, role, project, ...user } = row;
  const roles = new Map(role ? [[project.groupId, role]] : []);
  const limits = { scopes: ['write' as const], project };
  return { workloadId, actor: { ...user, roles, limits, token: { id: attemptId, kind: 'API' }, chain: chain ?? [] } };
}
