import { admitWaiting } from '@slipway/core/admission/admit';
import { transact } from '@slipway/core/change';
import { trackingToken } from '@slipway/core/experiments/task-token';
import { deliver } from '@slipway/core/notifications/deliver';
import { advanceRun } from '@slipway/core/runs/advance';
import { advanceTrigger } from '@slipway/core/triggers/advance';
import { attemptToken } from '@slipway/core/workloads/attempt-token';
import { manifest } from '../../../../packages/core/test/support/world.ts';
import { features } from './features/index.ts';

const secretOf = ({ link }) => link.url.split('#')[1];

export const advance = ({ core }, id: string) =>
  transact(core, (change) => advanceRun(change, id, { keys: core.keys, findLost: async () => [] }));

/** A run that has ended, and the resume of another, which waits for an approval. */
async function addRuns(gateway, project: string, treeId: string) {
  const { admin, db } = gateway;
  const steps = { ask: { approval: {} }, each: { approval: {}, forEach: [1] } };
  await gateway.apply(project, manifest('Pipeline', 'p', { params: { x: { type: 'integer', default: 1 } }, steps }));
  async function start(request: object) {
    const { run } = await admin.mutate('startRun', { project, ...request }, 'run { id }');
    await advance(gateway, run.id);
    return run.id;
  }
  const finish = () => start({ pipeline: 'p', skip: Object.keys(steps) });
  const resumed = await start({ resume: await finish() });
  const { id: approval } = await db.step.findFirst({ where: { runId: resumed, name: 'ask' } });
  await db.stepOutput.create({ data: { stepId: approval, name: 'out', treeId, isFolder: true } });
  return { ended: await finish(), resumed, approval };
}

/** A backfill with a run, a schedule with a job, and a message in the outbox. */
async function addTriggers(gateway, project: string) {
  const { admin, core } = gateway;
  const [, , past] = await gateway.apply(
    project,
    manifest('Notification', 'n', { events: ['run.failed'], email: ['team@example.com'] }),
    manifest('Pipeline', 'fired', { steps: { each: { approval: {} } } }),
    manifest('Trigger', 't', {
      pipeline: 'fired',
      cron: '@daily',
      backfill: { start: '2026-01-01', end: '2026-01-01' },
    }),
    manifest('Trigger', 'yearly', { job: { run: 'true', volumes: [] }, cron: '@yearly' }),
  );
  await transact(core, (change) => advanceTrigger(change, core.keys, past.id));
  await admin.mutate('runTrigger', { project, name: 'yearly' });
  const [{ id }] = (await admin.mutate('testNotification', { project, name: 'n' }, 'deliveries { id }')).deliveries;
  // With no mail server set, this tries nobody.
  await deliver(core, id, undefined);
  return id;
}

/** A group that has one of everything, so that every type of the schema can be reached from it. */
export async function fillGroup(gateway) {
  const { admin, core, db } = gateway;
  const { name: project, groupId } = await gateway.team({ quota: { cpu: 2 } });
  const { username: other } = await gateway.user(project);
  const { digest } = await gateway.put(project, 'model.onnx', 'bytes');
  await gateway.put(project, 'spare', 'bytes');
  const { tree } = await admin.mutate('createTree', { project, files: [{ path: 'a', digest }] }, 'tree { id }');
  const onlyHere = { groups: [project] };
  await gateway.apply(
    project,
    manifest('Group', `${project}-empty`, {}),
    manifest('Project', `${project}-empty`, { group: project }),
    manifest('InstanceType', project, { cpu: 1, memory: '1Gi', ...onlyHere }),
    manifest('Image', project, { owner: project }),
    manifest('SharedSecret', project, { owner: project, data: { value: 'x' } }),
    manifest('Volume', project, { type: 'git', url: 'file:///nowhere', ...onlyHere }),
    manifest('Secret', 's', { data: { value: 'x' } }),
    manifest('Model', 'm', { uri: 'files:///model.onnx', aliases: ['best'] }),
    manifest('Model', 'spare', { uri: 'files:///spare' }),
    manifest('Deployment', 'd', { modelUri: 'models:/m@best', env: { A: 'a' } }),
  );
  const { id: workload } = await gateway.submit(project, { volumes: [] });
  await admitWaiting(core, groupId);
  const runner = gateway.withToken(attemptToken(core.keys, `${workload}-1`));
  const time = Date.now();
  await runner.sendJson('POST', '/api/runner/samples', { replica: null, samples: [{ time, cpu: 1, memory: 1 }] });
  await runner.sendJson('POST', '/api/runner/logs', {
    writer: 'w',
    sequence: 0,
    replica: null,
    lines: [{ time, stream: 'STDOUT', text: 'x' }],
  });
  await runner.sendJson('PUT', '/api/runner/outputs', { files: [{ path: 'out', digest }] });
  await db.replica.create({ data: { workloadId: workload, name: 'r', ready: false, restarts: 0 } });
  const { job } = await admin.mutate(
    'submitJob',
    { project, run: 'true', inputs: [{ name: 'a', uri: 'files:///spare' }] },
    'job { id }',
  );
  await gateway.apply(null, manifest('Volume', `${project}-spare`, { type: 'env', env: {}, groups: [] }));

  const { user } = await admin.mutate('createServiceAccount', { group: project, name: 'ci' }, 'user { username }');
  const { token } = await admin.mutate('createToken', { name: 'ci', serviceAccount: user.username }, 'token { id }');
  const invite = () => admin.mutate('createInvitation', { group: project }, 'id link { url }');
  const reset = await admin.mutate('createPasswordReset', { username: other }, 'link { url }');
  const scene = {
    tracker: gateway.withToken(trackingToken(core.keys, `${workload}-1`)),
    ...{ project, other, digest, runner, workload, job: job.id, tree: tree.id, unused: `${project}-unused` },
    ...{ service: user.username, serviceToken: token.id, invitation: (await invite()).id },
    runs: await addRuns(gateway, project, tree.id),
    delivery: await addTriggers(gateway, project),
    links: { invitation: secretOf(await invite()), reset: secretOf(reset) },
  };
  for (const feature of features) Object.assign(scene, await feature.fill?.(gateway, scene));
  return scene;
}
