/** Works through the models that wait to be fetched. It runs in every gateway, since only they have the storage. */
import type { ModelFetch, Queries } from '@slipway/db';
import { transact } from '../change.ts';
import type { Core } from '../core.ts';
import type { EventHub } from '../events/event-hub.ts';
import { LEASE_SECONDS, tryFetch } from './fetch.ts';
import { watchCopies } from './volume-copy.ts';

const TICK_MS = 5000;
const PARALLEL_FETCHES = 8;
/** Over all gateways, so that one project's large models do not keep the others waiting. */
const PARALLEL_PER_PROJECT = 3;

/** The oldest that is due: new, paused for long enough, or left by a gateway that died. One from a volume waits for its copy. */
async function leaseNext(db: Queries): Promise<ModelFetch | undefined> {
  const now = new Date();
  const [fetch] = await db.$queryRaw<ModelFetch[]>`
    WITH pending AS (
      SELECT f.*, d."projectId" FROM "ModelFetch" f
      JOIN "DeploymentRevision" r ON r.id = f."revisionId" JOIN "Deployment" d ON d.id = r."deploymentId" WHERE f.state = 'PENDING'),
    next AS (
      SELECT f."revisionId" FROM "ModelFetch" f JOIN pending p USING ("revisionId")
      WHERE f.state = 'PENDING' AND f."dueAt" <= ${now}
        AND NOT EXISTS (SELECT FROM "Workload" WHERE "ownerId" = f."revisionId" AND "finishedAt" IS NULL)
        AND (SELECT count(*) FROM pending WHERE "projectId" = p."projectId" AND lease IS NOT NULL AND "dueAt" > ${now}) < ${PARALLEL_PER_PROJECT}
      ORDER BY f."createdAt" LIMIT 1 FOR UPDATE OF f SKIP LOCKED)
    UPDATE "ModelFetch" f
    SET lease = gen_random_uuid(), tries = tries + 1, "lacksRoom" = false,
      "dueAt" = ${new Date(now.getTime() + LEASE_SECONDS * 1000)}
    FROM next WHERE f."revisionId" = next."revisionId" RETURNING f.*`;
  return fetch;
}

/** Until `signal` aborts. Resolves once no fetch is under way here. */
export async function keepFetchingModels(
  core: Core,
  events: EventHub,
  hubUrl: string,
  signal: AbortSignal,
): Promise<void> {
  const running = new Set<Promise<void>>();
  const warn = (err: unknown): void => core.log.warn({ err }, 'could not see to the fetches of models');
  let [looking, isLookQueued] = [Promise.resolve(), false];

  async function look(): Promise<void> {
    isLookQueued = false;
    while (running.size < PARALLEL_FETCHES && !signal.aborted) {
      const fetch = await leaseNext(core.db);
      if (!fetch) break;
      const work = tryFetch(core, fetch, hubUrl, signal)
        .catch(warn)
        .finally(() => {
          running.delete(work);
          wake();
        });
      running.add(work);
    }
    await transact(core, watchCopies);
  }
  function wake(): void {
    if (isLookQueued || signal.aborted) return;
    isLookQueued = true;
    looking = looking.then(look).catch(warn);
  }

  const timer = setInterval(wake, TICK_MS);
  for await (const _ of events.watch(({ kind }) => kind === 'FETCH', signal)) wake();
  clearInterval(timer);
  await looking;
  await Promise.all(running);
}
