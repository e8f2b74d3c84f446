import { expect, test } from 'vitest';
import { deployment, target } from './support/gateway.ts';
import { controlPlane, fakeReplica, INFER, routerFor, slowReplica } from './support/router.ts';
import { modelReplica, row } from './support/tensors.ts';

type Router = Awaited<ReturnType<typeof routerFor>>;

const USERS = Array.from({ length: 100 }, (_, index) => `user-${index}`);
const ASLEEP = { unavailable: 'It is asleep.', holdMs: 60_000 };

async function revisionsOf({ call }: Pick<Router, 'call'>, users = USERS) {
  const replies = await Promise.all(users.map((user) => call(INFER, { headers: { 'x-user': user } })));
  expect(replies.filter(({ status }) => status !== 200)).toEqual([]);
  return replies.map(({ headers }) => headers['x-slipway-revision']);
}

async function canary(stickyHeader: string | null = null) {
  const [stable, fresh] = [await fakeReplica(), await fakeReplica()];
  const at = (percent: number) => [
    deployment('scorer', [], {
      stickyHeader,
      targets: [
        target([stable.origin], { weight: 100 - percent }),
        target([fresh.origin], { revision: 2, weight: percent }),
      ],
    }),
  ];
  return { stable, fresh, at };
}

test('weights share the requests out, and each reply names the revision that gave it', async () => {
  const { fresh, at } = await canary();
  const { gateway, start } = await controlPlane(at(0));
  expect(await revisionsOf(await start())).not.toContain('2');
  gateway.publish({ deployments: at(50) });
  const toCanary = (await revisionsOf(await start())).filter((revision) => revision === '2').length;
  expect(toCanary).toBe(fresh.seen.length);
  // Six standard deviations.
  expect(Math.abs(toCanary - 50)).toBeLessThanOrEqual(30);
});

test('a sticky caller gets the same revision from every router, and stays on the canary as it grows', async () => {
  const { at } = await canary('x-user');
  const { gateway, start } = await controlPlane(at(20));
  const early = await revisionsOf(await start());
  expect(await revisionsOf(await start())).toEqual(early);
  gateway.publish({ deployments: at(60) });
  const later = await revisionsOf(await start());
  const onCanary = (revisions: unknown[]) => USERS.filter((_, index) => revisions[index] === '2');
  expect(onCanary(later)).toEqual(expect.arrayContaining(onCanary(early)));
  expect([early, later].map((revisions) => Math.round(onCanary(revisions).length / 20))).toEqual([1, 3]);
});

test('no request fails when the canary cannot be reached', async () => {
  const { fresh, at } = await canary();
  fresh.close();
  expect(new Set(await revisionsOf(await routerFor(at(50))))).toEqual(new Set(['1']));
});

test('a replica is reported as drained only once its last request has ended, and no request fails meanwhile', async () => {
  const [old, idle, fresh] = [await slowReplica(), await fakeReplica(), await fakeReplica()];
  const router = await routerFor([deployment('scorer', [old.origin])]);
  const { call, gateway } = router;
  const slow = call(INFER);
  const held = await old.next();
  const deployments = [deployment('scorer', [fresh.origin], { target: { revision: 2 } })];
  gateway.publish({ deployments, draining: [old.origin, idle.origin] });
  const drained = () => gateway.reports.at(-1)?.drained;
  await expect.poll(drained).toEqual([idle.origin]);
  expect(await revisionsOf(router, ['a', 'b'])).toEqual(['2', '2']);
  held.end('{}');
  expect((await slow).status).toBe(200);
  await expect.poll(drained).toEqual([old.origin, idle.origin]);
});

test('requests to a sleeping deployment are held, reported as load, and answered once it is awake', async () => {
  const { call, gateway, metric } = await routerFor([deployment('scorer', [], ASLEEP)]);
  expect((await call(INFER.replace('infer', 'ready'))).status).toBe(400);
  const replies = Promise.all([call(INFER), call(INFER)]);
  await expect.poll(() => metric('router_requests_held')).toBe(2);
  await expect.poll(() => gateway.reports.at(-1)?.load['id-of-scorer']).toBeGreaterThanOrEqual(1);
  gateway.publish({ deployments: [deployment('scorer', [(await fakeReplica()).origin])] });
  expect(await replies).toMatchObject([{ status: 200 }, { status: 200 }]);
});

test.each([
  ['fails to start', [deployment('scorer', [], { unavailable: 'The model did not load.' })], 503, 'did not load'],
  ['is deleted', [], 404, 'no longer has'],
])('a held request ends with the reason when the deployment %s', async (_, deployments, status, words) => {
  const { call, gateway, metric } = await routerFor([deployment('scorer', [], ASLEEP)]);
  const reply = call(INFER);
  await expect.poll(() => metric('router_requests_held')).toBe(1);
  gateway.publish({ deployments });
  expect(await reply).toMatchObject({ status, error: expect.stringContaining(words) });
});

test('a request is held for a limited time', async () => {
  const { call, metric } = await routerFor([deployment('scorer', [], { ...ASLEEP, holdMs: 50 })]);
  expect(await call(INFER)).toMatchObject({ status: 504, error: expect.stringContaining('did not become ready') });
  expect(await metric('router_requests_held')).toBe(0);
});

test('a model of a shared server keeps to one replica, until that is much busier than another', async () => {
  const busy = Promise.withResolvers<void>();
  const replicas = await Promise.all(
    [1, 2, 3].map(() => modelReplica((body) => (body.includes('slow') ? busy.promise.then(() => body) : body))),
  );
  const { start } = await controlPlane([
    deployment(
      'scorer',
      replicas.map(({ origin }) => origin),
      { target: { shared: true } },
    ),
  ]);
  const routers = [await start(), await start()];
  const counts = () => replicas.map(({ calls }) => calls.length).sort((left, right) => right - left);
  for (const { call } of [...routers, ...routers]) await call(INFER);
  expect(counts()).toEqual([4, 0, 0]);
  const slow = Array.from({ length: 10 }, () => routers[0].call(INFER, { body: row(1, { id: 'slow' }) }));
  await expect.poll(counts).toEqual([12, 2, 0]);
  busy.resolve();
  await Promise.all(slow);
});

test('the steps of a sequence reach one replica of one revision', async () => {
  const replicas = await Promise.all([1, 2, 3, 4].map(() => modelReplica()));
  const origins = replicas.map(({ origin }) => origin);
  const targets = [target(origins.slice(0, 2)), target(origins.slice(2), { revision: 2 })];
  const { call } = await routerFor([deployment('scorer', [], { targets })]);
  const step = (id: number) => call(INFER, { body: row(1, { parameters: { sequence_id: id } }) });
  const ids = [1, 2, 3, 4, 5, 6];
  await Promise.all(ids.flatMap((id) => [step(id), step(id), step(id), step(id)]));
  const reached = (id: number) =>
    replicas.filter(({ calls }) => calls.some((body) => body.includes(`"sequence_id":${id}`)));
  expect(ids.map((id) => reached(id).length)).toEqual([1, 1, 1, 1, 1, 1]);
});

test.each([
  ['a request', {}, 2],
  ['a step of a sequence', { sequence_id: 1 }, 1],
])('%s that gets a 503 is tried on so many replicas as could answer it', async (_, parameters, tries) => {
  const full = await Promise.all([1, 2].map(() => fakeReplica((response) => response.writeHead(503).end('{}'))));
  const { call } = await routerFor([
    deployment(
      'scorer',
      full.map(({ origin }) => origin),
    ),
  ]);
  expect((await call(INFER, { body: row(1, { parameters }) })).status).toBe(503);
  expect(full.flatMap(({ seen }) => seen)).toHaveLength(tries);
});
