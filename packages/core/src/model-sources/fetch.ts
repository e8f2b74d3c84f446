/** One try at one fetch, under a lease. Every write names the lease, so a gateway that has lost it changes nothing. */
import { setTimeout as delay } from 'node:timers/promises';
import type { ModelFetch, Prisma } from '@slipway/db';
import { type RevisionSpec, SlipwayError, storable } from '@slipway/specs';
import { holdFromNow } from '../artifacts/blobs.ts';
import { internTree } from '../artifacts/trees.ts';
import { type Change, transact } from '../change.ts';
import type { Core } from '../core.ts';
import { type Gathered, gather } from './gather.ts';
import { Intake } from './intake.ts';
import { forgetReleased, rememberTree } from './remembered.ts';
import { Hiccup } from './remote/web.ts';
import { dropCopies } from './volume-copy.ts';

export const LEASE_SECONDS = 20;
const HEARTBEAT_MS = 1000;
/** Each new message is a pass over the deployment, and a line for whoever waits. */
const BEATS_PER_MESSAGE = 5;
/** In a row, without getting any further. */
const MAX_TRIES = 5;
const FIRST_PAUSE_SECONDS = 5;
const RENEW_HOLDS_MS = 3_600_000;

const inSeconds = (seconds: number): Date => new Date(Date.now() + seconds * 1000);

interface Leased {
  core: Core;
  fetch: ModelFetch;
  deployment: { id: string; projectId: string };
}

/** False if the lease is lost. The deployment hears of a new message, since it shows that as its own. */
async function write(change: Change, leased: Leased, data: Prisma.ModelFetchUpdateManyMutationInput): Promise<boolean> {
  const { revisionId, lease } = leased.fetch;
  const { id, projectId } = leased.deployment;
  if ((await change.db.modelFetch.updateMany({ where: { revisionId, lease }, data })).count === 0) return false;
  if (data.message === undefined) return true;
  change.ring('deployment', id);
  change.announce({ kind: 'DEPLOYMENT', projectId, id });
  return true;
}

/** Resolves when the lease is lost, or `signal` aborts. */
async function keepLease(leased: Leased, intake: Intake, signal: AbortSignal): Promise<void> {
  const { core, fetch } = leased;
  let [shown, renewedAt] = [fetch.message, Date.now()];
  for (let beat = 0; await delay(HEARTBEAT_MS, true, { signal }).catch(() => false); beat++) {
    try {
      const message = beat % BEATS_PER_MESSAGE === 0 ? storable(intake.progress()) : shown;
      const data = {
        dueAt: inSeconds(LEASE_SECONDS),
        ...(message !== shown && { message }),
        ...(intake.hasAdvanced && { tries: 1 }),
      };
      if (!(await transact(core, (change) => write(change, leased, data)))) return;
      shown = message;
      if (Date.now() - renewedAt < RENEW_HOLDS_MS) continue;
      await core.db.blobHold.updateMany({ where: { holder: fetch.revisionId }, data: { until: holdFromNow() } });
      renewedAt = Date.now();
    } catch (err) {
      core.log.warn({ err, revision: fetch.revisionId }, "could not renew the lease of a model's fetch");
    }
  }
}

function end(leased: Leased, outcome: Gathered | { failure: string }): Promise<void> {
  const { revisionId } = leased.fetch;
  const { id, projectId } = leased.deployment;
  return transact(leased.core, async (change) => {
    const { db } = change;
    // In the order in which those who change the deployment take their locks.
    await db.$executeRaw`SELECT FROM "Deployment" WHERE id = ${id} FOR NO KEY UPDATE`;
    const result =
      'failure' in outcome
        ? ({ state: 'FAILED', message: storable(`The model could not be fetched. ${outcome.failure}`) } as const)
        : ({ state: 'DONE', message: null } as const);
    if (!(await write(change, leased, { ...result, lease: null }))) return;
    if ('files' in outcome) {
      const tree = await internTree(db, projectId, outcome.files);
      await db.deploymentRevision.update({ where: { id: revisionId }, data: { treeId: tree.id } });
      for (const archive of outcome.archives) await rememberTree(db, projectId, archive, tree);
      // After a failure the files stay until room is needed, so that a second attempt need not fetch them again.
      change.ring('storage', projectId);
    }
    await db.blobHold.deleteMany({ where: { holder: revisionId } });
    await dropCopies(change, revisionId);
  });
}

async function giveUpOrPause(leased: Leased, tries: number, error: unknown): Promise<void> {
  const { core, fetch } = leased;
  if (error instanceof SlipwayError && error.code !== 'UNAVAILABLE') return end(leased, { failure: error.message });
  const isForUser = error instanceof SlipwayError || error instanceof Hiccup;
  if (!isForUser) core.log.error({ err: error, revision: fetch.revisionId }, 'could not fetch a model');
  const cause = isForUser ? error.message : "The gateway's log has the cause.";
  if (tries >= MAX_TRIES)
    return end(leased, { failure: `${cause} It was tried ${MAX_TRIES} times. Restart the deployment to try again.` });
  const seconds = FIRST_PAUSE_SECONDS * 2 ** (tries - 1);
  const message = storable(`Fetching the model is tried again in ${seconds} seconds. ${cause}`);
  await transact(core, (change) => write(change, leased, { lease: null, dueAt: inSeconds(seconds), tries, message }));
}

/** `fetch` has been leased. When `closing` aborts it is handed back, for another gateway to go on with at once. */
export async function tryFetch(core: Core, fetch: ModelFetch, hubUrl: string, closing: AbortSignal): Promise<void> {
  const { db } = core;
  const { revisionId } = fetch;
  const revision = await db.deploymentRevision.findUnique({
    where: { id: revisionId },
    include: { deployment: { include: { project: { include: { group: true } } } } },
  });
  if (!revision) return;
  const leased = { core, fetch, deployment: revision.deployment };
  if (fetch.tries > MAX_TRIES) {
    const fix = 'Its log may say why. Restart the deployment to try again.';
    return end(leased, { failure: `The gateway stopped ${MAX_TRIES} times while it was at it. ${fix}` });
  }

  const over = new AbortController();
  const intake = new Intake(core, revision.deployment.project, revisionId, AbortSignal.any([closing, over.signal]));
  const beating = keepLease(leased, intake, over.signal).then(() => over.abort());
  try {
    await end(leased, await gather(intake, fetch, revision.spec as RevisionSpec, hubUrl));
    await forgetReleased(db, intake.project.id);
  } catch (error) {
    if (closing.aborted) {
      await transact(core, async (change) => {
        await write(change, leased, { lease: null, dueAt: new Date(0), tries: fetch.tries - 1 });
        change.announce({ kind: 'FETCH' });
      });
    } else if (!over.signal.aborted) await giveUpOrPause(leased, intake.hasAdvanced ? 1 : fetch.tries, error);
  } finally {
    over.abort();
    await beating;
    // Its revision may have gone meanwhile, and nobody else would let go of what was stored since.
    if ((await db.modelFetch.count({ where: { revisionId, state: 'PENDING' } })) === 0)
      await db.blobHold.deleteMany({ where: { holder: revisionId } });
  }
}
