import { Readable } from 'node:stream';
import { expect, it } from 'vitest';
import { openProject } from '../src/access/open.ts';
import { storeBlob, storeUpload } from '../src/artifacts/blobs.ts';
import { releaseUnused, storedBy } from '../src/artifacts/quota.ts';
import { createTree } from '../src/artifacts/trees.ts';
import { deleteFile } from '../src/files/files.ts';
import { deleteModel } from '../src/models/models.ts';
import { manifest, openWorld } from './support/world.ts';

const world = await openWorld();
const { core, db } = world;
const bytes = (text: string) => Readable.from([Buffer.from(text)]);

async function team(storage: number) {
  const { name, groupId } = await world.team({ quota: { storage } });
  const project = await openProject(world, name, 'write');
  const stored = () =>
    releaseUnused(db, project.id).then(async () => (await storedBy(db, [groupId])).get(groupId) ?? 0);
  const remove = (path: string) => world.change((change) => deleteFile(change, name, path, false));
  return { name, project, stored, remove };
}

it('refuses a file that does not fit, with the numbers, and takes it once another is deleted', async () => {
  const { name, stored, remove } = await team(10);
  await world.put(name, 'a', 'aaaaaa');
  await expect(world.put(name, 'b', 'bbbbb')).rejects.toMatchObject({
    code: 'EXCEEDS_QUOTA',
    message: expect.stringContaining(`Group "${name}" may store 10 and holds 6.`),
  });
  await remove('a');
  await world.put(name, 'b', 'bbbbb');
  expect(await stored()).toBe(5);
});

it('counts bytes once, for as long as a file or a model names them', async () => {
  const { name, stored, remove } = await team(100);
  for (const path of ['model.onnx', 'copy']) await world.put(name, path, 'weights');
  await world.apply(name, manifest('Model', 'm', { uri: 'files:///model.onnx' }));
  for (const path of ['model.onnx', 'copy']) await remove(path);
  expect(await stored()).toBe(7);
  await world.change((change) => deleteModel(change, name, 'm'));
  expect(await stored()).toBe(0);
});

it('keeps an upload and its tree for the job that is about to name them', async () => {
  const { name, project, stored } = await team(100);
  const { digest } = await storeUpload(core, project, bytes('source'), world.actor.id);
  expect(await stored()).toBe(6);
  const tree = await world.change((change) => createTree(change, name, [{ path: 'train.py', digest }]));
  expect(await stored()).toBe(6);
  await db.tree.update({ where: { id: tree.id }, data: { heldUntil: new Date(0) } });
  expect(await stored()).toBe(0);
});

it('lets no uploads that race exceed it together', async () => {
  const { name, stored } = await team(10);
  const results = await Promise.allSettled([...'abcdefgh'].map((letter) => world.put(name, letter, letter.repeat(4))));
  expect(results.filter(({ status }) => status === 'fulfilled')).toHaveLength(2);
  expect(await stored()).toBe(8);
});

it("saves a job's outputs past it, and then refuses new jobs", async () => {
  const { name, project } = await team(4);
  await world.submit(name);
  await storeBlob(core, project.id, bytes('a large output'));
  await expect(world.submit(name)).rejects.toThrow('There is no room for its outputs.');
  await expect(world.submit((await team(0)).name)).rejects.toThrow('may store 0');
});
