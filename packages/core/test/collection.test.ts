import { hash } from 'node:crypto';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import * as fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { openProject } from '../src/access/open.ts';
import { missingBlobs, storeBlob } from '../src/artifacts/blobs.ts';
import { collectGarbage, takeInventory } from '../src/artifacts/collect.ts';
import { writing } from '../src/artifacts/content.ts';
import { releaseUnused } from '../src/artifacts/release.ts';
import { resolveUri } from '../src/artifacts/resolve.ts';
import { createTree, internTree } from '../src/artifacts/trees.ts';
import { finishUpload } from '../src/files/assemble.ts';
import { deleteFile, nameFile, putFile } from '../src/files/files.ts';
import { putPart, startUpload } from '../src/files/uploads.ts';
import { gate, someoneWaits, stoppingAt } from './support/interleave.ts';
import { manifest, openWorld } from './support/world.ts';

const world = await openWorld();
const { core, db, actor } = world;
const bytes = (content: string) => Readable.from([Buffer.from(content)]);
const digestOf = (content: string) => `sha256:${hash('sha256', content)}`;
const isStored = (content: string) =>
  core.blobs.read(digestOf(content)).then(
    async (stream) => (await text(stream)) === content,
    () => false,
  );

/** A project, and bytes that no other test has. */
async function team() {
  const { name } = await world.team();
  const { id } = await openProject(world, name, 'write');
  const [content, digest] = [`bytes of ${name}`, digestOf(`bytes of ${name}`)];
  const remove = (path: string) => world.change((change) => deleteFile(change, name, path, false));
  return {
    ...{ name, id, content, digest, remove },
    staged: [{ path: 'a', digest, size: content.length, executable: false }],
    sweep: () => releaseUnused(db, id).then(() => collectGarbage(core)),
    /** Leaves the bytes on the account with nothing to name them. */
    abandon: () => world.put(name, 'old', content).then(() => remove('old')),
  };
}

describe('the storage', () => {
  it('is freed once the last project, git volume and upload has let go', async () => {
    const [first, second] = [await team(), await team()];
    const { content, digest } = first;
    for (const { name } of [first, second]) await world.put(name, 'a', content);
    const [{ id: volumeId }] = await world.apply(
      null,
      manifest('Volume', 'code', { type: 'git', url: 'file:///nowhere' }),
    );
    await db.gitFile.create({ data: { volumeId, commit: 'c', ...first.staged[0] } });
    const key = { project: (await team()).name, digest: digestOf('a whole') };
    await world.change((change) => startUpload(change, { ...key, size: content.length }));
    await putPart(core, world, key, 0, bytes(content));

    for (const letGo of [
      () => first.remove('a').then(first.sweep),
      () => second.remove('a').then(second.sweep),
      () => db.gitFile.deleteMany({ where: { digest } }),
      () => db.upload.deleteMany({ where: { digest: key.digest } }),
    ]) {
      await collectGarbage(core);
      expect(await isStored(content)).toBe(true);
      await letGo();
    }
    await collectGarbage(core);
    expect([await isStored(content), await db.content.count({ where: { digest } })]).toEqual([false, 0]);
  });

  it('keeps bytes for a time of grace, which begins anew if they are stored again', async () => {
    const { id, content, digest, abandon } = await team();
    const age = () =>
      db.content.update({ where: { digest }, data: { unnamedSince: new Date(Date.now() - 3_601_000) } });
    for (let round = 0; round < 2; round++) {
      await abandon().then(() => releaseUnused(db, id));
      await collectGarbage(core, 3600);
      expect(await isStored(content)).toBe(true);
      await age();
    }
    await collectGarbage(core, 3600);
    expect(await isStored(content)).toBe(false);
  });

  it("keeps bytes that have no row, which may be another installation's", async () => {
    const { content } = await team();
    await core.blobs.write(bytes(content));
    expect(await takeInventory(core)).toBe(1);
    await collectGarbage(core);
    expect(await isStored(content)).toBe(true);
  });
});

describe('a collector and a writer of the same bytes', () => {
  it('the writer has placed them and not named them yet', async () => {
    const { content, abandon, sweep } = await team();
    await abandon();
    await writing(core, async (write) => {
      await write(bytes(content));
      await sweep();
      expect(await isStored(content)).toBe(true);
    });
    await sweep();
    expect(await isStored(content)).toBe(false);
  });

  it('the writer comes and goes after the collector has chosen them', async () => {
    const { name, id, content, abandon } = await team();
    await abandon().then(() => releaseUnused(db, id));
    const chosen = gate();
    const collecting = collectGarbage({ ...core, db: stoppingAt(db, '$transaction', chosen) });
    await chosen.reached;
    await world.put(name, 'a', content);
    chosen.open();
    await collecting;
    expect(await isStored(content)).toBe(true);
  });

  it('the writer comes while the collector removes them, and waits', async () => {
    const { name, id, content, abandon } = await team();
    await abandon().then(() => releaseUnused(db, id));
    const removing = gate();
    const collecting = collectGarbage({ ...core, blobs: stoppingAt(core.blobs, 'remove', removing) });
    await removing.reached;
    const claims = vi.fn((...args) => db.$executeRaw(...args));
    const watched = new Proxy(db, { get: (_, key) => (key === '$executeRaw' ? claims : db[key]) });
    const putting = putFile({ ...core, db: watched }, world, name, 'a', bytes(content));
    await vi.waitFor(() => expect(claims.mock.calls.length).toBeGreaterThan(3), { timeout: 20_000 });
    removing.open();
    await Promise.all([collecting, putting]);
    expect(await isStored(content)).toBe(true);
  });

  it('the collector has died, and its lease lapses', async () => {
    const { name, content, digest, sweep } = await team();
    await db.content.create({ data: { digest, removingUntil: new Date(Date.now() + 100) } });
    await world.put(name, 'a', content);
    await sweep();
    expect(await isStored(content)).toBe(true);
  });
});

describe('a release and someone who names the same bytes', () => {
  const namers = {
    'a tree': (change, { id, staged }) => internTree(change.db, id, staged),
    'a file': (change, { name, digest }) => nameFile(change, name, 'a', digest),
    'a hold': (change, { id, digest }) => missingBlobs(change.db, id, [digest], 'someone'),
  };

  it.each(Object.keys(namers))('%s that is not committed yet keeps them', async (namer) => {
    const scene = await team();
    await scene.abandon();
    await world.change(async (change) => {
      await namers[namer](change, scene);
      await scene.sweep();
    });
    expect(await isStored(scene.content)).toBe(true);
  });

  it.each([
    ['a tree', { code: 'CONFLICT' }],
    ['a file', { message: expect.stringContaining('Upload them first') }],
    ['a hold', [expect.stringContaining('sha256:')]],
  ])('%s that comes second is told that they are gone', async (namer, outcome) => {
    const scene = await team();
    await scene.abandon();
    const { naming } = await world.change(async (change) => {
      await releaseUnused(change.db, scene.id);
      const naming = world.change((other) => namers[namer](other, scene)).catch((error) => error);
      await someoneWaits(db);
      return { naming };
    });
    expect(await naming).toMatchObject(outcome);
    expect(await db.treeFile.count({ where: { digest: scene.digest } })).toBe(0);
  });

  it('a file that is deleted while a URI is resolved leaves the tree whole', async () => {
    const { name, id, content, remove, sweep } = await team();
    await world.put(name, 'a', content);
    await world.change(async (change) => {
      const { tree } = await resolveUri(change.db, id, 'files:///a', 'uri');
      await remove('a').then(sweep);
      await change.db.tree.update({ where: { id: tree.id }, data: { heldUntil: new Date(Date.now() + 60_000) } });
    });
    await sweep();
    expect(await isStored(content)).toBe(true);
  });

  it.each(['sent', 'told not to send'])("bytes that one was %s outlast another's file of them", async (how) => {
    const { name, id, content, digest, remove, sweep, abandon } = await team();
    await abandon();
    if (how === 'sent') await storeBlob(core, id, bytes(content), actor.id);
    else expect(await missingBlobs(db, id, [digest], actor.id)).toEqual([]);
    await world.put(name, 'b', content);
    await remove('b').then(sweep);
    await world.change((change) => createTree(change, name, [{ path: 'a', digest }]));
    expect(await isStored(content)).toBe(true);
  });
});

it('loses nothing while writers, namers, releases and collectors race, and leaves nothing after', async () => {
  const teams = [await team(), await team()];
  const contents = ['red', 'green', 'blue'];
  const ways = {
    put: ({ name }, path, content) => world.put(name, path, content),
    async offer({ name, id }, path, content) {
      const digest = digestOf(content);
      if ((await missingBlobs(db, id, [digest], actor.id)).length > 0)
        await storeBlob(core, id, bytes(content), actor.id);
      await world.change((change) => nameFile(change, name, path, digest));
    },
    async upload({ name }, path, content) {
      const key = { project: name, digest: digestOf(content) };
      if (await world.change((change) => startUpload(change, { ...key, size: content.length }))) {
        await putPart(core, world, key, 0, bytes(content)).catch((error) => expect(error.code).toBe('NOT_FOUND'));
        // Another's upload of the same bytes may have come and gone.
        const finishing = finishUpload(core, world, key, new AbortController().signal);
        if (!(await finishing.catch((error) => void expect(error.code).toMatch(/NOT_FOUND|CONFLICT/))))
          return world.put(name, path, content);
      }
      await world.change((change) => nameFile(change, name, path, key.digest));
    },
  };
  const deed = fc.tuple(
    fc.constantFrom(...teams),
    fc.constantFrom(...Object.values(ways)),
    fc.constantFrom(...contents),
  );
  const scripts = await fc.sample(fc.array(deed, { minLength: 12, maxLength: 12 }), { seed: 7, numRuns: 4 });

  let isOver = false;
  const collectors = teams.map(async ({ sweep }) => {
    while (!isOver) await sweep();
  });
  const players = scripts.map(async (script, player) => {
    for (const [where, way, content] of script) {
      await way(where, `file-${player}`, content);
      expect(await isStored(content)).toBe(true);
      await where.remove(`file-${player}`);
    }
  });
  await Promise.allSettled(players);
  isOver = true;
  await Promise.all([...players, ...collectors]);

  const projectId = { in: teams.map(({ id }) => id) };
  await db.blobHold.updateMany({ where: { projectId }, data: { until: new Date(0) } });
  await db.upload.deleteMany({ where: { projectId } });
  for (const { sweep } of teams) await sweep();
  expect(await Promise.all(contents.map(isStored))).toEqual([false, false, false]);
  expect(await db.storageUse.findMany({ where: { projectId } })).toMatchObject([{ bytes: 0n }, { bytes: 0n }]);
});
