/** The life of a fetch, and of the copy that it makes. */
import { Readable } from 'node:stream';
import { describe, expect, onTestFinished, test } from 'vitest';
import { deleteDeployment, restartDeployment } from '../src/deployments/deployments.ts';
import { wantedRevision } from '../src/deployments/queries.ts';
import { reconcileDeployment } from '../src/deployments/reconcile.ts';
import { setDeploymentRunning } from '../src/deployments/running.ts';
import { rollBackDeployment } from '../src/deployments/steering.ts';
import { putFile } from '../src/files/files.ts';
import { abandonFetch } from '../src/model-sources/locate.ts';
import { registerModelVersion } from '../src/models/versions.ts';
import { zip } from './model-sources/archives.ts';
import { serve, serveS3 } from './model-sources/places.ts';
import { openScene } from './model-sources/scene.ts';
import { runsIn } from './support/runs.ts';
import { manifest } from './support/world.ts';

const scene = await openScene();
const { core, db, change, collect, fetchOf, outcomeOf } = scene;

async function putArchive(project: string, model: string) {
  const archive = await zip({ 'm/model.onnx': model }, { mtime: new Date('2020-01-01') });
  await putFile(core, { db, actor: scene.actor }, project, 'm.zip', Readable.from([archive]));
}

describe('a deployment', () => {
  async function deployer(spec: object) {
    const team = await scene.team();
    const { name, project } = team;
    const find = () => db.deployment.findFirstOrThrow({ where: { projectId: project.id } });
    const wanted = async () => wantedRevision(db, await find());
    return {
      ...team,
      wanted,
      apply: async () => (await scene.apply(name, manifest('Deployment', 'd', spec)))[0].action,
      restart: () => change((tx) => restartDeployment(tx, name, 'd')),
      putArchive: (model: string) => putArchive(name, model),
      /** Takes a worker's steps until the wanted revision has a server, and returns its number and its model. */
      async equipped() {
        const { id } = await find();
        const pass = () => reconcileDeployment(core, id).then(wanted);
        await expect.poll(pass).toMatchObject({ workloadId: expect.any(String) });
        const { number, treeId } = await wanted();
        return [number, (await scene.contentsOf(treeId))['model.onnx']];
      },
    };
  }

  test('of a stored archive gets a revision when it is applied after the archive was replaced, and only then', async () => {
    const { apply, putArchive, equipped } = await deployer({ modelUri: 'files:///m.zip' });
    await putArchive('first');
    await scene.gateway.stop();
    const whileWaiting = [await apply(), await apply()];
    scene.gateway.start();
    expect(whileWaiting).toEqual(['CREATED', 'UNCHANGED']);
    expect(await equipped()).toEqual([1, 'first']);
    expect(await apply()).toBe('UNCHANGED');

    await putArchive('second');
    expect(await apply()).toBe('UPDATED');
    expect(await equipped()).toEqual([2, 'second']);
    expect(await apply()).toBe('UNCHANGED');
  });

  test('that was stopped before its archive was unpacked goes on with the same revision', async () => {
    const { name, apply, putArchive, equipped } = await deployer({ modelUri: 'files:///m.zip' });
    await putArchive('first');
    await scene.gateway.stop();
    await apply();
    await change((tx) => setDeploymentRunning(tx, name, 'd', false));
    scene.gateway.start();
    await apply();
    expect(await equipped()).toEqual([1, 'first']);
  });

  test('follows an alias from one archive to the next, and keeps the lineage', async () => {
    const team = await deployer({ modelUri: 'models:/m@champion', followAlias: true });
    const input = { model: 'm', uri: 'files:///m.zip', aliases: ['champion'] };
    for (const number of [1, 2]) {
      await team.putArchive(`version ${number}`);
      const { id } = await change((tx) => registerModelVersion(tx, team.name, input));
      if (number === 1) await team.apply();
      expect(await team.equipped()).toEqual([number, `version ${number}`]);
      const { treeId, modelVersionId, originId } = await team.wanted();
      expect([modelVersionId, originId]).toEqual([id, id]);
      expect(await team.locate(`models:/m/${number}`)).toMatchObject({ tree: { id: treeId }, modelVersionId: id });
    }
  });

  test("that a step makes has its archive in the step's fingerprint, whether or not that is unpacked yet", async () => {
    const team = await runsIn(scene).team();
    async function fingerprintFor(model: string) {
      await putArchive(team.project, model);
      const { steps } = await team.run({
        spec: { steps: { serve: { deploy: { name: 'd', modelUri: 'files:///m.zip' } } } },
      });
      const { id } = await db.deploymentRevision.findFirstOrThrow({ orderBy: { createdAt: 'desc' } });
      expect(await outcomeOf(id)).toEqual({ 'model.onnx': model });
      return steps.serve.fingerprint;
    }
    const first = await fingerprintFor('first');
    expect(await fingerprintFor('first')).toEqual(first);
    expect(await fingerprintFor('second')).not.toEqual(first);
  });

  test('looks at a bucket again only when it is restarted, rolls back without it, and takes its copies along', async () => {
    const objects = { 'model.onnx': 'first' };
    const { secret, requests } = await serveS3(objects);
    const team = await deployer({ modelUri: 's3://models/model.onnx', modelSecret: 'login' });
    await team.setSecret(secret);
    await team.apply();
    expect(await team.equipped()).toEqual([1, 'first']);
    objects['model.onnx'] = 'second';
    expect(await team.apply()).toBe('UNCHANGED');
    await team.restart();
    expect(await team.equipped()).toEqual([2, 'second']);

    await collect(team.project.id);
    requests.length = 0;
    await change((tx) => rollBackDeployment(tx, team.name, 'd', 1));
    expect(await team.equipped()).toEqual([1, 'first']);
    expect(requests).toEqual([]);

    await change((tx) => deleteDeployment(tx, team.name, 'd'));
    await collect(team.project.id);
    expect(await db.blob.count({ where: { projectId: team.project.id } })).toBe(0);
  });
});

describe('a fetch under way', () => {
  /** Its file `quick` is stored, and the answer for `slow` is held back until `finish`. */
  async function halfway() {
    const files = { quick: `quick ${crypto.randomUUID()}`, slow: 'slow' };
    const bucket = await serveS3({ 'm/quick': files.quick, 'm/slow': files.slow });
    const held = new Set<() => void>();
    let isHolding = true;
    const gate = await serve((request, response) => {
      const pass = async () => {
        const answer = await fetch(bucket.url + request.url, {
          method: request.method,
          headers: { authorization: 'Credential=reader/' },
        });
        response.writeHead(answer.status, Object.fromEntries(answer.headers)).end(await answer.text());
      };
      if (!isHolding || !request.url.includes('/slow')) return pass();
      held.add(pass);
      response.on('close', () => held.delete(pass));
    });
    const { begin, project } = await scene.team();
    const id = await begin('s3://models/m', { data: { endpoint: gate.url } });
    await expect
      .poll(async () => held.size + (await db.fetchedContent.count({ where: { projectId: project.id } })))
      .toBe(2);
    function finish() {
      isHolding = false;
      for (const pass of held) pass();
    }
    return { id, project, files, held, finish, downloads: bucket.downloads };
  }

  test('tells how far it is, and keeps its files from garbage collection', async () => {
    const { id, project, files, finish } = await halfway();
    await expect.poll(async () => (await fetchOf(id)).message).toBe('Downloading the model: 42 of 46, 1 of 2 files.');
    await collect(project.id);
    finish();
    expect(await outcomeOf(id)).toEqual(files);
    expect(await db.blobHold.count({ where: { holder: id } })).toBe(0);
  });

  test('is handed to the other gateways by one that closes, and one of them fetches the rest', async () => {
    const { id, files, held, finish, downloads } = await halfway();
    await scene.gateway.stop();
    await expect.poll(() => held.size).toBe(0);
    finish();
    scene.gateway.start();
    onTestFinished(scene.startGateway());
    expect(await outcomeOf(id)).toEqual(files);
    expect(downloads).toEqual(['m/quick', 'm/slow']);
  });

  test('is taken over when its lease runs out, and the gateway that lost it lets go', async () => {
    const { id, files, held, finish } = await halfway();
    const [first] = held;
    await scene.makeDue(id, { lease: 'of a gateway that died' });
    await expect.poll(() => [held.has(first), held.size]).toEqual([false, 1]);
    finish();
    expect(await outcomeOf(id)).toEqual(files);
  });

  test('stops when it is abandoned, and leaves nothing on the account', async () => {
    const { id, project, held } = await halfway();
    await scene.change(async (tx) => abandonFetch(tx, await fetchOf(id)));
    await expect.poll(() => held.size).toBe(0);
    await collect(project.id);
    expect(await db.blob.count({ where: { projectId: project.id } })).toBe(0);
  });
});

test('a server that is away is tried again later, and in the end the fetch fails with its answer', async () => {
  const { url } = await serve((_, response) => response.writeHead(503).end());
  const id = await (await scene.team()).begin('hf://acme/net', { data: { endpoint: url } });
  await expect.poll(async () => (await fetchOf(id)).message).toMatch(/tried again in 5 seconds.*answered 503/);
  await scene.makeDue(id, { tries: 4 });
  expect(await outcomeOf(id)).toMatch(/answered 503. It was tried 5 times/);
});
