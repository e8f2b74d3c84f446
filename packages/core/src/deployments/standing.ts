/** One view of a revision, whether it is being fetched, has replicas of its own or is on a shared server. */
import type { Deployment, Prisma, Queries, Workload, WorkloadState } from '@slipway/db';
import type { Change } from '../change.ts';
import { whyRefused } from '../errors.ts';
import { abandonFetch } from '../model-sources/locate.ts';
import { assignModel, releaseModel } from '../shared-servers/hosting.ts';
import { refuseIfWithdrawn } from '../volumes/attach.ts';
import { requestStop, requeue, transition } from '../workloads/lifecycle.ts';
import { resizeService } from '../workloads/resize.ts';
import { LIVE_STATES, specOf } from '../workloads/workload.ts';
import { isDown } from './hosted.ts';
import { fewestReplicasOf, operationOf } from './spec.ts';

export interface Standing {
  number: number;
  /** FETCHING until it has a place to run. CANCELLED while it is not asked to. */
  state: WorkloadState | 'FETCHING';
  reason: string | null;
  message: string | null;
  /** How many it holds quota for. */
  replicas: number;
  /** How many take requests. */
  ready: number;
  /** Why it does not get the replicas that it has asked for on top of those. */
  shortage: string | null;
}

const PARTS = {
  workload: { include: { replicaStates: { where: { ready: true, drainingAt: null } } } },
  server: true,
  assignment: true,
  fetch: true,
  trial: true,
} satisfies Prisma.DeploymentRevisionInclude;

export type RevisionInPlay = Prisma.DeploymentRevisionGetPayload<{ include: typeof PARTS }>;

/** Those that are wanted, that serve, or that still hold something. */
export function readRevisionsInPlay(db: Queries, deployment: Deployment): Promise<RevisionInPlay[]> {
  const { id, revision, servingRevision } = deployment;
  return db.deploymentRevision.findMany({
    where: {
      deploymentId: id,
      OR: [
        { number: { in: [revision, servingRevision ?? revision] } },
        { weight: { not: null } },
        { workload: { state: { in: LIVE_STATES } } },
        { assignment: { isNot: null } },
        { fetch: { state: 'PENDING' } },
        { trial: { endedAt: null } },
      ],
    },
    include: PARTS,
    orderBy: { number: 'asc' },
  });
}

type Facts = Pick<Standing, 'state'> & Partial<Standing>;

function factsOf({ workload, server, assignment, fetch, problem }: RevisionInPlay): Facts {
  if (workload) {
    const { state, reason, message, replicas, replicaStates, extraMessage } = workload;
    const standing: Facts = problem
      ? { state: 'FAILED', reason: 'READY_TIMEOUT', message: problem }
      : { state, reason, message };
    if (state !== 'STARTING' && state !== 'RUNNING') return standing;
    return { ...standing, replicas, ready: replicaStates.length, shortage: problem ? null : extraMessage };
  }
  if (server) {
    if (!assignment) return { state: 'CANCELLED' };
    if (assignment.state === 'FAILED') return { state: 'FAILED', reason: 'LOAD_FAILED', message: assignment.message };
    if (isDown(server)) {
      const how = server.stopped ? `is stopped. Start it with "slipway start ${server.name}".` : 'has failed.';
      return { state: 'WAITING', reason: 'SERVER_DOWN', message: `Its shared server "${server.name}" ${how}` };
    }
    if (assignment.state === 'READY') return { state: 'RUNNING', replicas: 1, ready: 1 };
    return { state: 'STARTING', replicas: 1, message: `Waiting for the shared server "${server.name}" to try it.` };
  }
  if (problem) return { state: 'FAILED', reason: 'CANNOT_SERVE', message: problem };
  if (fetch?.state === 'FAILED') return { state: 'FAILED', reason: 'FETCH_FAILED', message: fetch.message };
  const message = fetch?.message ?? "Fetching the model's files.";
  return { state: 'FETCHING', reason: 'FETCHING', message, shortage: fetch?.lacksRoom ? message : null };
}

export function standingOf(revision: RevisionInPlay): Standing {
  const nothing = { reason: null, message: null, replicas: 0, ready: 0, shortage: null };
  return { number: revision.number, ...nothing, ...factsOf(revision) };
}

function whyStopped({ stopped, revision, servingRevision }: Deployment, number: number): string {
  if (stopped) return 'The deployment was stopped.';
  const isIdle = number === revision && number === servingRevision;
  return isIdle ? 'Nobody has called it for a while.' : `Replaced by revision ${revision}.`;
}

/** The group may have lost a volume since the workload last ran. */
async function startAgain(change: Change, workload: Workload): Promise<Workload> {
  const { db } = change;
  const group = await db.group.findUniqueOrThrow({ where: { id: workload.groupId } });
  const message = await whyRefused(() => refuseIfWithdrawn(db, group, specOf(workload).volumes ?? []));
  return message
    ? transition(change, workload, { state: 'FAILED', reason: 'FORBIDDEN', message })
    : requeue(change, workload);
}

/** Moves a revision towards so many replicas. Returns whether that took a step. */
export async function scaleRevision(
  change: Change,
  deployment: Deployment,
  { id, number, workload, serverId, assignment, fetch }: RevisionInPlay,
  replicas: number,
): Promise<boolean> {
  if (workload) {
    if (replicas === 0) return (await requestStop(change, workload, whyStopped(deployment, number))) !== workload;
    const live = workload.state === 'CANCELLED' ? await startAgain(change, workload) : workload;
    // It is admitted with what it cannot do without, and gets the rest one by one, as the quota allows.
    const asked = live.state === 'WAITING' ? Math.min(replicas, fewestReplicasOf(operationOf(deployment))) : replicas;
    return (await resizeService(change, live, asked)) !== workload;
  }
  if (serverId && replicas > 0 && !assignment) {
    await assignModel(change, id, serverId);
    change.ring('deployment', serverId);
    return true;
  }
  if (replicas > 0) return false;
  if (fetch?.state === 'PENDING') await abandonFetch(change, fetch);
  // A failure is kept for as long as it is the deployment's news.
  if (assignment && (deployment.stopped || number !== deployment.revision)) await releaseModel(change, id);
  return false;
}
