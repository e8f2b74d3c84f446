import { isDeepStrictEqual } from 'node:util';
import { latencyBucketOf } from '@slipway/specs';
import { onTestFinished } from 'vitest';
import { admitWaiting } from '../../src/admission/admit.ts';
import { transact } from '../../src/change.ts';
import { configureDeployment } from '../../src/deployments/configure.ts';
import { reconcileDeployment } from '../../src/deployments/reconcile.ts';
import { setDeploymentRunning } from '../../src/deployments/running.ts';
import { promoteDeployment, rollBackDeployment } from '../../src/deployments/steering.ts';
import { registerModelVersion } from '../../src/models/versions.ts';
import { buildRoutingTable } from '../../src/routing/table.ts';
import { takeReport } from '../../src/traffic/reports.ts';
import { reconcileWorkload } from '../../src/workloads/reconcile.ts';
import { ScriptedCompute } from './scripted-compute.ts';
import { manifest } from './world.ts';

/** A router's counts for so many requests, all of one latency. */
export function counted(revision: number, requests: number, { ms = 5, errors = 0, refused = 0, ...rest } = {}) {
  const latency = [...Array(latencyBucketOf(ms)).fill(0), requests - refused];
  return { revision, requests, errors, refused, latency, ...rest };
}

/** The deployment "scorer" of a team of its own, whose replicas and routers do what the test says. */
export async function deployed(world, spec = {}, group = {}) {
  const { core, db } = world;
  const compute = new ScriptedCompute();
  const { name: project, groupId } = await world.team(group);
  const register = async (text: string) => {
    await world.put(project, 'model.onnx', text);
    const input = { model: 'm', uri: 'files:///model.onnx', aliases: ['champion'] };
    await world.change((change) => registerModelVersion(change, project, input));
  };
  const deploy = async (more = {}, name = 'scorer') =>
    (await world.apply(project, manifest('Deployment', name, { modelUri: 'models:/m@champion', ...spec, ...more })))[0];
  await register('one');
  const { id } = await deploy();
  onTestFinished(() => db.router.deleteMany());

  const workloads = () => db.workload.findMany({ where: { groupId }, orderBy: { id: 'asc' } });
  /** Takes every step that workers would, and returns the deployment with its route. */
  async function settle() {
    for (let before: unknown, now: unknown = []; !isDeepStrictEqual(before, now); ) {
      await admitWaiting(core, groupId);
      for (const workload of await workloads()) await reconcileWorkload(core, compute, workload.id);
      await reconcileDeployment(core, id);
      [before, now] = [now, [await workloads(), structuredClone(compute.services)]];
    }
    const { deployments, draining } = await buildRoutingTable(db);
    const route = deployments.find((candidate) => candidate.project === project);
    const targets = route?.targets ?? [];
    const total = targets.reduce((sum, { weight }) => sum + weight, 0);
    const shares = targets.map(({ revision, weight }) => [revision, Math.round((100 * weight) / (total || 1))]);
    return {
      ...(await db.deployment.findUnique({ where: { id } })),
      route,
      draining,
      percent: Object.fromEntries(shares),
    };
  }
  async function replicasOf(number: number) {
    const { workloadId } = await db.deploymentRevision.findFirst({ where: { deploymentId: id, number } });
    return [...compute.services].find(([name]) => name.startsWith(workloadId))?.[1] ?? [];
  }
  /** Changes the first replica of a revision that is not ready, or else its first. */
  async function setReplica(revision: number, status: object) {
    await settle();
    const replicas = await replicasOf(revision);
    Object.assign(replicas.find(({ ready }) => !ready) ?? replicas[0], status);
    return settle();
  }
  /** Lets every replica that a revision gets become ready. */
  async function ready(revision: number) {
    let state = await settle();
    while ((await replicasOf(revision)).some((replica) => !replica.ready))
      state = await setReplica(revision, { ready: true });
    return state;
  }
  let sequence = 0;
  async function report({ router = 'one', load = 0, traffic = [], ...rest } = {}) {
    const own = { load: load ? { [id]: load } : {}, traffic: traffic.map((one) => ({ deployment: id, ...one })) };
    const whole = { router, sequence: ++sequence, leaving: false, drained: [], ...own, ...rest };
    await transact(core, (change) => takeReport(change, whole));
    return settle();
  }
  const act = async (action, ...rest) => {
    await world.change((change) => action(change, project, 'scorer', ...rest));
    return settle();
  };
  return {
    id,
    compute,
    project,
    groupId,
    register,
    deploy,
    settle,
    replicasOf,
    setReplica,
    ready,
    report,
    revise: async (more = {}) => {
      await register(crypto.randomUUID());
      await deploy(more);
      return settle();
    },
    setRunning: (running: boolean) => act(setDeploymentRunning, running),
    configure: (patch: object) => act(configureDeployment, patch),
    promote: (fully = false) => act(promoteDeployment, fully),
    rollBack: (revision?: number) => act(rollBackDeployment, revision),
    events: (kind: string) =>
      db.deploymentEvent.findMany({ where: { deploymentId: id, kind }, orderBy: { id: 'asc' } }),
    /** Moves what has happened into the past, in place of waiting. */
    async age(seconds: number) {
      const ago = `${seconds} seconds`;
      await db.$executeRaw`UPDATE "Deployment" SET "scaledAt" = "scaledAt" - ${ago}::interval WHERE id = ${id}`;
      await db.$executeRaw`UPDATE "Traffic" SET "loadAt" = "loadAt" - ${ago}::interval WHERE "deploymentId" = ${id}`;
      await db.$executeRaw`UPDATE "Reservation" SET "startedAt" = "startedAt" - ${ago}::interval WHERE "groupId" = ${groupId}`;
      await db.$executeRaw`UPDATE "Trial" SET "startedAt" = "startedAt" - ${ago}::interval
        WHERE "revisionId" IN (SELECT id FROM "DeploymentRevision" WHERE "deploymentId" = ${id})`;
      return settle();
    },
  };
}
