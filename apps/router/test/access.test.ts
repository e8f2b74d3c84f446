import { expect, test } from 'vitest';
import { deployment, grant, routingKey } from './support/gateway.ts';
import { BODY, fakeReplica, INFER, routerFor, TOKEN } from './support/router.ts';

async function setUp() {
  const replica = await fakeReplica((response, body) => response.end(body || '{}'));
  return { replica, ...(await routerFor([deployment('scorer', [replica.origin], { target: { revision: 4 } })])) };
}

test('members, admins and the gateway get through, and nobody else', async () => {
  const { call, gateway, replica } = await setUp();
  gateway.publish({
    tokens: [grant(TOKEN, ['demo']), grant('admin', 'all'), grant('outsider', ['other']), grant('old', 'all', 1)],
  });
  expect(await call(INFER, { token: null })).toMatchObject({
    status: 401,
    headers: { 'www-authenticate': 'Bearer realm="slipway"' },
    error: expect.stringContaining('Authorization: Bearer <token>'),
  });
  expect(await call(INFER, { token: 'made-up' })).toMatchObject({
    status: 401,
    error: expect.stringMatching(/unknown/),
  });
  expect(await call(INFER, { token: 'old' })).toMatchObject({
    status: 401,
    error: expect.stringMatching(/has expired/),
  });
  expect((await call(INFER, { token: grant(TOKEN, []).hash })).status).toBe(401);
  expect((await call(INFER, { token: 'outsider' })).status).toBe(403);
  expect(replica.seen).toEqual([]);
  for (const token of [TOKEN, 'admin', routingKey]) {
    expect(await call(INFER, { token })).toMatchObject({ status: 200, text: BODY });
  }
});

test.each([null, 'made-up', 'outsider'])('the token %s cannot tell what exists', async (token) => {
  const { call, gateway } = await setUp();
  gateway.publish({ tokens: [grant('outsider', ['other'])] });
  const ask = async (project: string, name: string) => {
    const { status, headers, text } = await call(`/serve/${project}/v2/models/${name}/infer`, { token });
    return { status, headers: Object.keys(headers), text: text.replace(project, '') };
  };
  const real = await ask('demo', 'scorer');
  expect([401, 403]).toContain(real.status);
  expect(await ask('demo', 'absent')).toEqual(real);
  expect(await ask('none', 'scorer')).toEqual(real);
});

test("a project's deployments are not reached or suggested through another project", async () => {
  const { call, gateway } = await setUp();
  gateway.publish({ tokens: [grant('outsider', ['other'])] });
  expect(await call('/serve/other/v2/models/scorer/infer', { token: 'outsider' })).toMatchObject({
    status: 404,
    error: 'Project "other" has no deployment "scorer". Create one with "slipway deploy".',
  });
});

test("a model server's other routes cannot be reached", async () => {
  const { call, replica } = await setUp();
  const refused = [
    '/v2/logging',
    '/v2/systemsharedmemory/status',
    '/v2/models/scorer/trace/setting',
    '/v2/models/scorer/../../repository/index',
    '/v2/models/scorer%2F..%2F..%2Frepository/infer',
    '/v2/models/scorer/versions/../infer',
    '/metrics',
    '',
  ];
  for (const path of refused) expect((await call(`/serve/demo${path}`, { body: BODY })).status, path).toBe(404);
  expect((await call('/metrics')).status).toBe(404);
  expect(await call(INFER, { method: 'GET', body: '' })).toMatchObject({ status: 405, headers: { allow: 'POST' } });
  expect((await call('/serve/demo/v2/models/scorer', { method: 'DELETE' })).status).toBe(405);

  for (const path of ['', '/health/live', '/health/ready', '/models/scorer?x=1', '/models/scorer/ready']) {
    expect((await call(`/serve/demo/v2${path}`)).status, path).toBe(200);
  }
  expect((await call('/serve/demo/v2/models/scorer/versions/4/infer')).status).toBe(200);
  expect(replica.seen.map(({ url }) => url)).toEqual(['', '/ready', '/infer'].map((end) => `/v2/models/scorer${end}`));
});

test("none of the caller's headers reach the model, but for a well-formed request id", async () => {
  const { call, replica } = await setUp();
  const reply = await call(INFER, { headers: { cookie: 'session=1', 'x-api-key': 'k', 'x-request-id': 'trace-1' } });
  expect(reply.headers).toMatchObject({ 'x-request-id': 'trace-1', 'x-slipway-revision': '4' });
  expect(replica.seen[0].headers).toEqual({
    host: new URL(replica.origin).host,
    connection: 'keep-alive',
    'content-type': 'application/json',
    'content-length': String(BODY.length),
    'x-request-id': 'trace-1',
  });
  const odd = await call(INFER, { headers: { 'x-request-id': '<b> "hello"' } });
  expect(odd.headers['x-request-id']).toMatch(/^[0-9a-f-]{36}$/);
});

test.each([200, 302, 400])(
  "a model's reply with status %i cannot run as a page, redirect or set a cookie",
  async (status) => {
    const headers = { 'content-type': 'text/html', 'set-cookie': 'session=x', location: '/elsewhere' };
    const replica = await fakeReplica((response) => response.writeHead(status, headers).end('<script>1</script>'));
    const { call } = await routerFor([deployment('scorer', [replica.origin])]);
    const reply = await call(INFER);
    expect(reply.status).toBe(status === 302 ? 502 : status);
    expect(reply.headers).toMatchObject({
      'content-type': 'application/json',
      'x-content-type-options': 'nosniff',
      'content-security-policy': "sandbox; default-src 'none'",
    });
    expect([reply.headers['set-cookie'], reply.headers.location]).toEqual([undefined, undefined]);
  },
);
