import { expect, it } from 'vitest';
import { manifest } from '../../../packages/core/test/support/world.ts';
import { openGateway } from './support/gateway.ts';

const gateway = await openGateway();
const { admin, db } = gateway;

async function deployed(project: string, file: string, name = 'm') {
  await gateway.put(project, file, 'weights');
  const [{ id }] = await gateway.apply(project, manifest('Deployment', name, { modelUri: `files:///${file}` }));
  return gateway.runnerOf(await db.workload.findFirst({ where: { ownerId: id }, orderBy: { createdAt: 'desc' } }));
}
const planOf = async (runner) => (await runner.send('/api/runner/plan')).json();

it("an added runtime serves only its groups' models, and cannot be deleted while it does", async () => {
  const [granted, other] = [await gateway.team(), await gateway.team()];
  const spec = { singleFiles: { '.rds': 'model.rds' }, command: ['Rscript', '{model}'], groups: [granted.name] };
  await gateway.apply(null, manifest('ServingRuntime', 'r', spec));
  expect(await planOf(await deployed(granted.name, 'churn.rds'))).toMatchObject({
    command: spec.command,
    model: [{ path: 'model.rds' }],
  });
  await expect(deployed(other.name, 'churn.rds')).rejects.toThrow('no runtime can serve these files: churn.rds');
  await expect(admin.mutate('deleteServingRuntime', { name: 'r' })).rejects.toMatchObject({ code: 'IN_USE' });
  await expect(gateway.apply(null, manifest('ServingRuntime', 'onnx', spec))).rejects.toThrow('is a built-in runtime');
});

it("a replica's environment is shown, and its archive goes to that revision's replicas alone", async () => {
  const { name: project } = await gateway.team();
  const [replica, stranger] = [await deployed(project, 'a.pkl'), await deployed(project, 'b.pkl', 'other')];
  const mismatches = [{ name: 'six', wanted: '==1', installed: null, source: 'conda.yaml', reason: 'No wheel.' }];
  await replica.sendJson('PUT', '/api/runner/environment', { python: '3.11.2', packages: [], mismatches });
  const fields = 'revision { environment { python mismatches { name wanted installed source reason } } }';
  const { deployment } = (await admin.query(`{ project(name: "${project}") { deployment(name: "m") { ${fields} } } }`))
    .project;
  expect(deployment.revision.environment).toEqual({ python: '3.11.2', mismatches });

  const save = (name: string, body: string) =>
    replica.send(`/api/runner/environment/archives/${name}`, { method: 'PUT', body });
  for (const body of ['first', 'second']) expect((await save('x64-3.11.2', body)).status).toBe(204);
  expect((await save('..%2Fup', 'third')).status).toBe(400);
  const { environmentArchives, model } = await planOf(replica);
  expect([environmentArchives, model]).toMatchObject([[{ path: 'x64-3.11.2' }], [{ path: 'model.joblib' }]]);
  const path = `/api/runner/blobs/${environmentArchives[0].digest}`;
  expect(await (await replica.send(path)).text()).toBe('first');
  expect((await stranger.send(path)).status).toBe(404);
});

it('a new archive replaces those of the revisions that no longer run', async () => {
  const { name: project } = await gateway.team();
  const mine = { project: { name: project } };
  const counts = [];
  for (const file of ['a.pkl', 'b.pkl', 'c.pkl']) {
    if (file === 'c.pkl')
      await db.workload.updateMany({ where: mine, data: { state: 'CANCELLED', finishedAt: new Date() } });
    const replica = await deployed(project, file);
    await replica.send('/api/runner/environment/archives/x64', { method: 'PUT', body: file });
    counts.push(await db.mount.count({ where: { role: 'ENVIRONMENT', workload: mine } }));
  }
  expect(counts).toEqual([1, 2, 1]);
});
