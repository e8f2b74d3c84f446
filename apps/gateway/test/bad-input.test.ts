import { getIntrospectionQuery } from 'graphql';
import { describe, expect, it } from 'vitest';
import { manifest } from '../../../packages/core/test/support/world.ts';
import { openGateway } from './support/gateway.ts';

const gateway = await openGateway();
const { admin, db } = gateway;
const project = 'demo';
await gateway.put(project, 'notes.txt', 'not a model');
await gateway.put(project, 'model.onnx', 'bytes');

const job = (rest: object) => ['submitJob', { project, run: 'true', ...rest }];
const deployment = (spec: object, name = 'd') => [
  'createDeployment',
  { project, name, spec: { modelUri: 'files:///model.onnx', ...spec } },
];
const rowCounts = () =>
  Promise.all([db.auditEvent, db.workload, db.deployment, db.model, db.tree, db.secret].map((t) => t.count()));

describe('bad input', () => {
  it.each([
    [job({ name: 'My Job' }), 'name', /lowercase letters/],
    [job({ run: ' ' }), 'run', /must not be empty/],
    [job({ command: ['true'] }), 'command', /either run or command/],
    [job({ run: 'a\0b' }), 'run', /NUL/],
    [job({ instanceType: 'smal' }), 'instanceType', /Did you mean "small"/],
    [job({ timeout: 'soon' }), 'timeout', /like "90s"/],
    [job({ env: [{ name: 'A', secret: 'none' }] }), 'env.A', /slipway secret set/],
    [job({ env: [{ name: 'A' }] }), 'env.A', /either a value/],
    [job({ env: [{ name: 'SLIPWAY_TOKEN', value: '' }] }), 'env.SLIPWAY_TOKEN', /reserved/],
    [job({ inputs: [1, 2].map(() => ({ name: 'a', uri: 'files:///notes.txt' })) }), 'inputs.a', /twice/],
    [job({ inputs: [{ name: 'a', uri: 'files:///../x' }] }), 'inputs.a', /cannot leave/],
    [deployment({}, 'a--b'), 'name', /single hyphens/],
    [deployment({ modelUri: './model' }), 'modelUri', /is not a URI/],
    [deployment({ modelUri: 'models:/m' }), 'modelUri', /a version or an alias/],
    [deployment({ modelUri: 'files:///notes.txt' }), 'modelUri', /notes\.txt.*onnx expects/],
    [deployment({ runtime: 'onyx' }), 'runtime', /"onnx"/],
    [deployment({ replicas: { min: 2, max: 1 } }), 'replicas.max', /less than min/],
    [['registerModelVersion', { project, model: 'm', uri: 'files:///missing' }], 'uri', /slipway files put/],
    [['createToken', { name: 'a', expiresInDays: 0 }], 'expiresInDays', /at least 1/],
    [['createUser', { username: 'admin', password: 'long enough' }], 'username', /already exists/],
  ])('%j names %s and writes nothing', async ([name, input], field, message) => {
    const before = await rowCounts();
    await expect(admin.mutate(name, input)).rejects.toMatchObject({ field, message: expect.stringMatching(message) });
    expect(await rowCounts()).toEqual(before);
  });

  it('undoes every manifest when one fails, and says which', async () => {
    const before = await rowCounts();
    const manifests = [
      { document: manifest('Secret', 's', { data: { value: 'x' } }) },
      { document: manifest('Deployment', 'd', { modelUri: 'models:/none/1' }), origin: 'all.yaml:7' },
    ];
    await expect(admin.mutate('applyManifests', { project, manifests })).rejects.toThrow(/^all.yaml:7: modelUri: /);
    const dryRun = { project, manifests: manifests.slice(0, 1), dryRun: true };
    expect(await admin.mutate('applyManifests', dryRun, 'results { action }')).toEqual({
      results: [{ action: 'CREATED' }],
    });
    expect(await rowCounts()).toEqual(before);
  });

  it('gets a GraphQL error for a body that is not JSON', async () => {
    const response = await admin.send('/graphql', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: '{',
    });
    expect([response.status, (await response.json()).errors[0].extensions.code]).toEqual([400, 'BAD_USER_INPUT']);
  });

  it.each([
    ['deep', `{ job(id: "x") { ${'rerunOf { '.repeat(20)}id${' }'.repeat(20)} } }`, /depth limit/i],
    ['wide', `{ ${Array.from({ length: 100 }, (_, index) => `a${index}: me { id }`).join(' ')} }`, /aliases/i],
    [
      'costly',
      `{ projects(first: 200) { nodes { ${'jobs(first: 200) { nodes { project { '.repeat(2)}id${' } } }'.repeat(2)} } } }`,
      /cost/i,
    ],
  ])('refuses a query that is too %s, as a request and as a stream', async (_, query, message) => {
    await expect(admin.query(query)).rejects.toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringMatching(message),
    });
    const headers = { accept: 'text/event-stream', 'content-type': 'application/json' };
    const response = await admin.send('/graphql', { method: 'POST', headers, body: JSON.stringify({ query }) });
    expect((await response.json()).errors[0].message).toMatch(message);
  });

  it('still lets tools read the schema', async () => {
    expect((await gateway.withHeaders().query(getIntrospectionQuery())).__schema.queryType.name).toBe('Query');
  });
});

describe('a fault', () => {
  it("is masked, with an id to find it by in the gateway's log", async () => {
    await db.$executeRaw`ALTER TABLE "Image" RENAME TO "Away"`;
    const { errors } = await admin.raw('{ images { name } }');
    await db.$executeRaw`ALTER TABLE "Away" RENAME TO "Image"`;
    expect(errors).toMatchObject([{ message: expect.stringMatching(/log as [\da-f-]{36}\.$/) }]);
    expect(JSON.stringify(errors)).not.toMatch(/prisma|Image"|\.ts/i);
  });

  it('in the database makes the gateway unready until that is back, and subscribers resync', async () => {
    const next = admin.subscribe(`subscription { projectChanged(project: "${project}") { kind } }`);
    await next();
    const readiness = async () => (await admin.send('/readyz')).status;
    await gateway.installation.stopDatabase();
    expect([await readiness(), (await admin.send('/healthz')).status]).toEqual([503, 200]);
    await expect(admin.query('{ me { id } }')).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    await gateway.installation.startDatabase();
    await expect.poll(readiness).toBe(200);
    expect(await next()).toEqual({ data: { projectChanged: { kind: 'RESYNC' } } });
  });
});
