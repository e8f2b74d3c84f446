import { readFileSync } from 'node:fs';
import { buildSchema, getNamedType, isObjectType } from 'graphql';
import { describe, expect, it } from 'vitest';
import { manifest } from '../../../packages/core/test/support/world.ts';
import { openGateway } from './support/gateway.ts';

const gateway = await openGateway();
const { admin, db } = gateway;
const schema = buildSchema(readFileSync(new URL('../../../schema.graphql', import.meta.url), 'utf8'));

const { name: project } = await gateway.team();
const { name: elsewhere } = await gateway.team();
const member = await gateway.user(project);
const viewer = await gateway.user(project, 'VIEWER');
const outsider = await gateway.user(elsewhere, 'ADMIN');

const { digest } = await gateway.put(project, 'model.onnx', 'bytes');
const job = await gateway.submit(project);
const { tree } = await member.mutate('createTree', { project, files: [{ path: 'a', digest }] }, 'tree { id }');
const { token } = await member.mutate('createToken', { name: 'mine' }, 'token { id }');
const spec = { modelUri: 'models:/m@best' };
await gateway.apply(
  project,
  manifest('Secret', 's', { data: { value: 'x' } }),
  manifest('Model', 'm', { uri: 'files:///model.onnx', aliases: ['best'] }),
  manifest('Deployment', 'd', spec),
);

/** For every entry point, arguments that aim at the first group's things. */
const reads = {
  user: { username: member.username },
  users: {},
  group: { name: project },
  project: { name: project },
  job: { id: job.id },
  workload: { id: job.id },
  instanceTypes: { project },
  images: { project },
};
const subscriptions = {
  projectChanged: { project },
  job: { id: job.id },
  deployment: { project, name: 'd' },
  log: { workload: job.id },
};
const writes = {
  revokeToken: { id: token.id },
  createUser: { username: 'new', password: 'long enough' },
  setMembership: { group: project, username: outsider.username },
  removeMembership: { group: project, username: member.username },
  applyManifests: { project, manifests: [{ document: manifest('Job', 'j', { run: 'true' }) }] },
  createProject: { name: 'new', group: project },
  deleteGroup: { name: project },
  deleteProject: { name: project },
  deleteInstanceType: { name: 'small' },
  deleteImage: { name: 'python' },
  createTree: { project, files: [] },
  submitJob: { project, run: 'true' },
  cancelJob: { id: job.id },
  rerunJob: { id: job.id },
  deleteJob: { id: job.id },
  deleteFile: { project, path: 'model.onnx' },
  setSecret: { project, name: 's', data: [{ key: 'value', value: 'y' }] },
  deleteSecret: { project, name: 's' },
  registerModelVersion: { project, model: 'm', uri: 'files:///model.onnx' },
  setModelAlias: { project, model: 'm', alias: 'other', version: 1 },
  deleteModelAlias: { project, model: 'm', alias: 'best' },
  deleteModel: { project, name: 'm' },
  createDeployment: { project, name: 'new', spec },
  updateDeployment: { project, name: 'd', spec },
  stopDeployment: { project, name: 'd' },
  startDeployment: { project, name: 'd' },
  deleteDeployment: { project, name: 'd' },
  predict: { project, deployment: 'd', body: '{}' },
};
const aboutOneself = ['me', 'groups', 'projects', 'tokens', 'runtimes'];
const changesOneself = ['signIn', 'signOut', 'changePassword', 'createToken'];
const routes = [
  ['GET', `/api/files/${project}/model.onnx`],
  ['GET', `/api/trees/${tree.id}/a`],
  ['GET', `/api/logs/${job.id}`],
  ['PUT', `/api/files/${project}/model.onnx`],
  ['DELETE', `/api/files/${project}/model.onnx`],
  ['POST', `/api/blobs/${project}`],
];

function call(field: string, args: object) {
  const list = Object.entries(args).map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  return `{ ${field}${list.length ? `(${list})` : ''} { __typename } }`;
}
const codeOf = (promise: Promise<unknown>) =>
  promise.then(
    () => 'allowed',
    (error) => error.code,
  );

async function attemptEverything(caller) {
  const codes = {};
  for (const [name, args] of Object.entries(reads)) codes[name] = await codeOf(caller.query(call(name, args)));
  for (const [name, input] of Object.entries(writes)) codes[name] = await codeOf(caller.mutate(name, input));
  for (const [name, args] of Object.entries(subscriptions)) {
    const { errors } = await caller.subscribe(`subscription ${call(name, args)}`)();
    codes[`subscription ${name}`] = errors?.[0].extensions.code ?? 'allowed';
  }
  for (const [method, path] of routes) {
    const response = await caller.send(path, { method });
    codes[`${method} ${path.split('/')[2]}`] = response.ok ? 'allowed' : (await response.json()).code;
  }
  return codes;
}
const having = (codes: object, code: string) => Object.keys(codes).filter((name) => codes[name] === code);

describe('access', () => {
  it('is tested for every entry point of the schema', () => {
    const namesIn = (type) => Object.keys(type.getFields()).sort();
    expect([...Object.keys(reads), ...aboutOneself].sort()).toEqual(namesIn(schema.getQueryType()));
    expect([...Object.keys(writes), ...changesOneself].sort()).toEqual(namesIn(schema.getMutationType()));
    expect(Object.keys(subscriptions).sort()).toEqual(namesIn(schema.getSubscriptionType()));
  });

  it.each([
    ['no token', () => gateway.withHeaders()],
    ['a made-up token', () => gateway.withToken('swt_nothing')],
    ["a workload's token", () => gateway.runnerOf(job)],
  ])('is refused everywhere to %s', async (_, makeCaller) => {
    const caller = await makeCaller();
    expect(new Set(Object.values(await attemptEverything(caller)))).toEqual(new Set(['UNAUTHENTICATED']));
    for (const name of aboutOneself) expect(await codeOf(caller.query(call(name, {})))).toBe('UNAUTHENTICATED');
  });

  it('tells a member of another group that nothing is there, and changes nothing', async () => {
    const audited = await db.auditEvent.count();
    const codes = await attemptEverything(outsider);
    const forAdministrators = ['users', 'createUser', 'deleteGroup', 'deleteInstanceType', 'deleteImage'];
    expect(having(codes, 'FORBIDDEN')).toEqual(forAdministrators);
    expect(having(codes, 'NOT_FOUND')).toHaveLength(Object.keys(codes).length - forAdministrators.length);
    expect(await db.auditEvent.count()).toBe(audited);
    expect(await outsider.query('{ projects { nodes { name } } groups { nodes { name } } }')).toEqual({
      projects: { nodes: [{ name: elsewhere }] },
      groups: { nodes: [{ name: elsewhere }] },
    });
  });

  it('lets a viewer read and nothing more', async () => {
    const codes = await attemptEverything(viewer);
    expect(having(codes, 'allowed')).toEqual([
      ...['group', 'project', 'job', 'workload', 'instanceTypes', 'images'],
      ...Object.keys(subscriptions).map((name) => `subscription ${name}`),
      ...['GET files', 'GET trees', 'GET logs'],
    ]);
    expect(having(codes, 'NOT_FOUND')).toEqual(['user', 'revokeToken']);
  });

  it("gives nothing for knowing another project's digests, trees or jobs", async () => {
    const own = { project: elsewhere };
    const attempts = [
      outsider.mutate('createTree', { ...own, files: [{ path: 'a', digest }] }),
      outsider.mutate('submitJob', { ...own, run: 'true', sourceTreeId: tree.id }),
      outsider.mutate('registerModelVersion', { ...own, model: 'm', uri: `jobs:/${job.id}/model` }),
    ];
    expect(await Promise.all(attempts.map(codeOf))).toEqual(['BAD_USER_INPUT', 'NOT_FOUND', 'NOT_FOUND']);
    const { project: held } = await outsider.query(
      `{ project(name: "${elsewhere}") { missingBlobs(digests: ["${digest}"]) } }`,
    );
    expect(held.missingBlobs).toEqual([digest]);
  });

  it('answers a member every field that needs no argument', async () => {
    const selectionOf = (type, path: string[]) =>
      Object.values(type.getFields())
        .filter(({ name, args }) => name !== 'edges' && args.every((arg) => !String(arg.type).endsWith('!')))
        .map(({ name, type: wrapped }) => {
          const inner = getNamedType(wrapped);
          if (!isObjectType(inner)) return name;
          const expand = path.length < 4 && !path.includes(inner.name);
          return `${name} { ${expand ? selectionOf(inner, [...path, inner.name]) : '__typename'} }`;
        })
        .join(' ');
    const { project: all } = await member.query(
      `{ project(name: "${project}") { ${selectionOf(schema.getType('Project'), ['Project'])} } }`,
    );
    expect(all.deployments.nodes).toMatchObject([{ revision: { runtime: 'onnx', minReplicas: 1 }, metadata: null }]);
    expect(all.models.nodes).toMatchObject([{ latestVersion: { uri: 'models:/m/1', aliases: ['best'] } }]);
    expect(all.jobs.nodes).toMatchObject([{ commandLine: 'true', createdBy: { username: 'admin' } }]);
  });

  it('ends an open subscription when its user leaves the group', async () => {
    const leaver = await gateway.user(project);
    const next = leaver.subscribe(`subscription { projectChanged(project: "${project}") { kind } }`);
    expect(await next()).toEqual({ data: { projectChanged: { kind: 'RESYNC' } } });
    await admin.mutate('removeMembership', { group: project, username: leaver.username });
    expect((await next()).errors).toMatchObject([{ extensions: { code: 'NOT_FOUND' } }]);
    expect(await next()).toBeUndefined();
  });

  it("keeps the services' own routes from users, administrators included", async () => {
    for (const path of ['/api/routing/table', '/api/runner/plan']) expect((await admin.send(path)).status).toBe(401);
  });

  it('shows metrics to this machine, and elsewhere only to administrators', async () => {
    const remote = { headers: { 'x-forwarded-for': '192.0.2.1' } };
    expect(await (await gateway.withHeaders().send('/metrics')).text()).toMatch(/^slipway_workloads\{kind="JOB"/m);
    const statuses = [gateway.withHeaders(), member, admin].map(
      async (who) => (await who.send('/metrics', remote)).status,
    );
    expect(await Promise.all(statuses)).toEqual([401, 403, 200]);
  });
});
