import { text } from 'node:stream/consumers';
import { deploymentSpecSchema, splitSpec } from '@slipway/specs';
import { afterAll, expect } from 'vitest';
import { collectGarbage } from '../../src/artifacts/collect.ts';
import { releaseUnused } from '../../src/artifacts/release.ts';
import { filesOfTree } from '../../src/artifacts/trees.ts';
import { EventHub } from '../../src/events/event-hub.ts';
import { newId } from '../../src/ids.ts';
import { keepFetchingModels } from '../../src/model-sources/fetching.ts';
import { beginFetch, locateModel } from '../../src/model-sources/locate.ts';
import { manifest, openWorld } from '../support/world.ts';

/** Revisions that fetch, without the rest of a deployment, and a gateway's loop to fetch for them. */
export async function openScene() {
  const world = await openWorld();
  const { core, db, change } = world;
  const events = new EventHub(core.databaseUrl, core.log);
  await events.connect();
  function startGateway() {
    const closing = new AbortController();
    const ended = keepFetchingModels(core, events, 'each test names its hub in a secret', closing.signal);
    return async () => {
      closing.abort();
      await ended;
    };
  }
  const gateway = { stop: startGateway(), start: () => Object.assign(gateway, { stop: startGateway() }) };
  afterAll(async () => {
    await gateway.stop();
    await events.close();
  });
  const allow = (...allowedAddresses: string[]) =>
    world.apply(null, manifest('Settings', 'system', { allowedAddresses }));
  await allow('127.0.0.1');

  const fetchOf = (revisionId: string) =>
    db.modelFetch.findUnique({ where: { revisionId }, include: { revision: true } });
  async function contentsOf(treeId: string) {
    const read = async ({ path, digest }) => [path, await text(await core.blobs.read(digest))];
    return Object.fromEntries(await Promise.all((await filesOfTree(db, treeId)).map(read)));
  }
  /** The files as text by path, or else why there are none. */
  async function outcomeOf(revisionId: string) {
    await expect.poll(async () => (await fetchOf(revisionId)).state, { interval: 10 }).not.toBe('PENDING');
    const { state, message, revision } = await fetchOf(revisionId);
    return state === 'DONE' ? contentsOf(revision.treeId) : message;
  }

  async function team(groupSpec = {}) {
    const { name, groupId } = await world.team(groupSpec);
    const project = await db.project.findUniqueOrThrow({ where: { name }, include: { group: true } });
    const specOf = (modelUri: string, modelSecret?: string) =>
      splitSpec(deploymentSpecSchema.parse({ modelUri, modelSecret }));
    const locate = (uri: string, secret?: string) =>
      change((tx) => locateModel(tx, project, specOf(uri, secret).revision));
    const setSecret = (secret: object, secretName = 'login') =>
      world.apply(name, manifest('Secret', secretName, secret));
    async function begin(uri: string, secret?: object): Promise<string> {
      if (secret) await setSecret(secret);
      expect(await locate(uri, secret && 'login')).toBe('outside');
      const { revision: spec, operation } = specOf(uri, secret && 'login');
      return change(async (tx) => {
        const deploymentId = newId('dep');
        const data = {
          id: deploymentId,
          name: deploymentId,
          revision: 1,
          lastRevision: 1,
          operation,
          state: 'STARTING',
        };
        await tx.db.deployment.create({ data: { ...data, projectId: project.id } });
        const revision = await tx.db.deploymentRevision.create({
          data: { id: newId('rev'), deploymentId, number: 1, spec, createdById: tx.actor.id },
        });
        await beginFetch(tx, project, revision);
        return revision.id;
      });
    }
    const fetch = async (uri: string, secret?: object) => outcomeOf(await begin(uri, secret));
    return { name, groupId, project, locate, setSecret, begin, fetch };
  }

  /** Skips a pause between tries, or the rest of a dead gateway's lease. */
  const makeDue = (revisionId: string, data = {}) =>
    change(async (tx) => {
      await tx.db.modelFetch.update({ where: { revisionId }, data: { dueAt: new Date(0), ...data } });
      tx.announce({ kind: 'FETCH' });
    });

  async function collect(projectId: string) {
    await releaseUnused(db, projectId);
    await collectGarbage(core);
  }

  return { ...world, collect, team, gateway, startGateway, allow, fetchOf, outcomeOf, contentsOf, makeDue };
}
