/** Walks the whole schema and every route as each kind of caller. */

import { readFileSync } from 'node:fs';
import { buildSchema, getNamedType, isObjectType, isRequiredArgument } from 'graphql';
import { describe, expect, it } from 'vitest';
import { features, fromFeatures } from './support/features/index.ts';
import { openGateway } from './support/gateway.ts';
import { entryPoints, nestedArguments, otherRoutes, type Rule } from './support/rules.ts';
import { advance, fillGroup } from './support/scene.ts';

// The provider is never called: it only has to be named for its routes to exist.
const gateway = await openGateway({ SLIPWAY_OIDC_ISSUER: 'http://127.0.0.1:1' });
const { admin, db } = gateway;
const schema = buildSchema(readFileSync(new URL('../../../schema.graphql', import.meta.url), 'utf8'));
await db.capacity.create({
  data: { id: 1, machines: 1, millicores: 1, memoryBytes: 1, gpus: 0, measuredAt: new Date() },
});
const strangers = await fillGroup(gateway);

async function administrator() {
  const user = await gateway.user();
  await admin.mutate('updateUser', { username: user.username, isAdmin: true });
  return user;
}
const limited = async (owner, limits) =>
  gateway.withToken((await (await owner).mutate('createToken', { name: 't', ...limits }, 'secret')).secret);

const signedIn: Rule[] = ['anyone', 'user', 'self'];
const member: Rule[] = [...signedIn, 'read', 'write', 'write in the group', 'predict'];
const callers: Record<string, [make: (scene) => unknown, allowed: Rule[]]> = {
  'no one': [() => gateway.withHeaders(), ['anyone']],
  'a made-up token': [() => gateway.withToken('swt_nothing'), ['anyone']],
  "a workload's token": [({ runner }) => runner, ['anyone']],
  "a task's token for MLflow": [({ tracker }) => tracker, ['anyone']],
  'a disabled administrator': [
    async () => {
      const user = await administrator();
      const token = await limited(user, {});
      await admin.mutate('updateUser', { username: user.username, disabled: true });
      return token;
    },
    ['anyone'],
  ],
  "another group's admin": [async () => gateway.user((await gateway.team()).name, 'ADMIN'), signedIn],
  'a viewer': [({ project }) => gateway.user(project, 'VIEWER'), [...signedIn, 'read']],
  'a member': [({ project }) => gateway.user(project), member],
  "the group's admin": [({ project }) => gateway.user(project, 'ADMIN'), [...member, 'manage']],
  'an administrator': [administrator, [...member, 'manage', 'overview', 'admin']],
  "an administrator's token for reading": [
    () => limited(administrator(), { scopes: ['READ'] }),
    ['anyone', 'user', 'read', 'overview'],
  ],
  "an administrator's token for predicting": [
    () => limited(administrator(), { scopes: ['PREDICT'] }),
    ['anyone', 'user', 'predict'],
  ],
  "an administrator's token for the project": [
    ({ project }) => limited(administrator(), { project }),
    ['anyone', 'user', 'read', 'write', 'predict'],
  ],
  "an administrator's token for another project": [
    () => limited(administrator(), { project: 'demo' }),
    ['anyone', 'user'],
  ],
  "a viewer's token for writing": [
    ({ project }) => limited(gateway.user(project, 'VIEWER'), { scopes: ['WRITE', 'PREDICT'] }),
    ['anyone', 'user', 'read'],
  ],
};

const REFUSALS = ['UNAUTHENTICATED', 'FORBIDDEN', 'NOT_FOUND'];
/** Allowed, and failing only because this gateway has neither a router nor a mail server. */
const CANNOT_WORK_HERE = { predict: 'UNAVAILABLE', sendTestMail: 'CONFLICT', requestPasswordReset: 'CONFLICT' };
const NOT_AUDITED = [
  'signIn',
  'signOut',
  'createTree',
  'previewRun',
  ...features.flatMap(({ notAudited }) => notAudited ?? []),
  ...Object.keys(CANNOT_WORK_HERE),
];

const fieldOf = (entry: string) => entry.split(' ')[0];
const codeOf = (promise: Promise<unknown>) =>
  promise.then(
    () => 'done',
    (error) => error.code,
  );
function callOf(entry: string, args: object) {
  const list = Object.entries(args).map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  return `${fieldOf(entry)}${list.length ? `(${list})` : ''}`;
}
const leafOf = (field) => callFor(field) + (isObjectType(getNamedType(field.type)) ? ' { __typename }' : '');
const leavesOf = (type) => Object.values(type.getFields()).map(leafOf).join(' ');

/** Paths that go in one request share the work for their common start. */
const PATHS_PER_REQUEST = 12;
const lookedUpNames = {
  deployment: '"d"',
  model: '"m"',
  pipeline: '"p"',
  step: '"each"',
  trigger: '"t"',
  notification: '"n"',
  ...fromFeatures('lookedUpNames'),
};

function callFor({ name, args }) {
  const list = args
    .filter(isRequiredArgument)
    .map((arg) => `${arg.name}: ${nestedArguments[arg.name] ?? lookedUpNames[name]}`);
  return list.length ? `${name}(${list})` : name;
}

/** Follows every field below an entry point that has something to show. Returns the fields that answered, and all that they said. */
async function walk(caller, entry: string, args: object, seen: Set<string>, visited: Set<string>) {
  // Only who may upload may ask which bytes are missing, and only one project of a list has the names to look up.
  const fieldsOf = (type, calls: string[]) =>
    Object.values(type.getFields()).filter(({ name, args: all }) => {
      if (name === 'missingBlobs') return entry === 'project' && caller.mayWrite;
      // It is the one with two revisions.
      if (name === 'difference' && all.length > 0) return calls.at(-1).startsWith('deployment(');
      return type.name !== 'Project' || entry === 'project' || !all.some(isRequiredArgument);
    });
  const selectionFor = ({ type, calls }) =>
    calls.reduceRight((inner, call) => `${call} { ${inner} }`, fieldsOf(type, calls).map(leafOf).join(' '));
  const said = [];
  const followed = new Set();
  const pending = [
    { type: getNamedType(schema.getQueryType().getFields()[fieldOf(entry)].type), calls: [callOf(entry, args)] },
  ];
  while (pending.length > 0) {
    const paths = pending.splice(0, PATHS_PER_REQUEST);
    const text = `{ ${paths.map(selectionFor).join(' ')} }`;
    const { data, errors = [] } = await caller.raw(text);
    expect(errors, text).toEqual([]);
    said.push(JSON.stringify(data));
    for (const { type, calls } of paths) {
      const objects = calls.reduce(
        (values, call) => values.flatMap((value) => value?.[call.split('(')[0]] ?? []),
        [data],
      );
      for (const field of objects.length > 0 ? fieldsOf(type, calls) : []) {
        const edge = `${type.name}.${field.name}`;
        const inner = getNamedType(field.type);
        seen.add(edge);
        if (!isObjectType(inner) || followed.has(edge) || !objects.some((object) => [object[field.name]].flat()[0]))
          continue;
        // Another entry point may have led this caller to these very objects already.
        const visits = objects.map(({ id }) => id && `${entry === 'project'} ${edge} ${id}`);
        followed.add(edge);
        if (visits.every((visit) => visited.has(visit))) continue;
        for (const visit of visits.filter(Boolean)) visited.add(visit);
        pending.push({ type: inner, calls: [...calls, callFor(field)] });
      }
    }
  }
  return said.join();
}

describe('the rules', () => {
  const { routes, ...roots } = entryPoints(strangers);

  it.each(Object.keys(roots))('cover every field of %s', (root) => {
    expect([...new Set(Object.keys(roots[root]).map(fieldOf))].sort()).toEqual(
      Object.keys(schema.getType(root).getFields()).sort(),
    );
  });

  it('cover every route', () => {
    const declared = gateway.routes
      .filter(({ access }) => access !== 'tracker')
      .map(
        ({ method, url, access }) => `${access} ${access === 'user' ? `${method.replace('HEAD', 'GET')} ` : ''}${url}`,
      );
    const known = Object.entries({ ...otherRoutes, user: Object.keys(routes) }).flatMap(([access, urls]) =>
      urls.map((url) => `${access} ${url}`),
    );
    expect([...new Set(declared)].sort()).toEqual(known.sort());
  });
});

// Before the tests that fill a group for each caller, since an administrator's walk goes through all that there are.
describe('below the entry points', async () => {
  const scene = await fillGroup(gateway);
  const seen = new Set<string>();

  it.each(Object.keys(callers))(
    '%s gets every field it reaches, and nothing of another group',
    async (who) => {
      const [make, allowed] = callers[who];
      const caller = { ...(await make(scene)), mayWrite: allowed.includes('write') };
      const visited = new Set<string>();
      const seesAll = allowed.includes('overview');
      const others = [strangers.project, ...(allowed.includes('read') ? [] : [scene.project])];
      for (const [entry, [rule, args]] of Object.entries(entryPoints(scene).Query)) {
        if (
          !allowed.includes(rule) ||
          (seesAll && ['groups', 'projects'].includes(entry) && who !== 'an administrator')
        )
          continue;
        const said = await walk(
          caller,
          entry,
          seesAll && ['groups', 'projects'].includes(entry) ? { search: scene.project } : args,
          seen,
          visited,
        );
        if (!seesAll && rule !== 'anyone') expect(said, entry).not.toMatch(new RegExp(`\\b(${others.join('|')})\\b`));
      }
    },
    120_000,
  );

  it('no field was left out', () => {
    const types = new Set([schema.getQueryType()]);
    const all = [];
    for (const type of types) {
      for (const field of Object.values(type.getFields())) {
        if (type.name !== 'Query') all.push(`${type.name}.${field.name}`);
        if (isObjectType(getNamedType(field.type))) types.add(getNamedType(field.type));
      }
    }
    expect(all.filter((field) => !seen.has(field))).toEqual([]);
  });
});

it.each(Object.keys(callers))('%s may do just what the rules say, and each change is audited', async (who) => {
  const [make, allowed] = callers[who];
  const scene = await fillGroup(gateway);
  const caller = await make(scene);
  const { Query, Subscription, Mutation, routes } = entryPoints(scene);
  const [expected, found] = [{}, {}];
  function note(name: string, rule: Rule, code: string, more = '') {
    expected[name] = allowed.includes(rule) ? (CANNOT_WORK_HERE[name] ?? 'done') + more : 'refused';
    found[name] = REFUSALS.includes(code) ? 'refused' : code;
    if (allowed.length === 1 && rule !== 'anyone') expect(code, name).toBe('UNAUTHENTICATED');
    if (who === "another group's admin" && ['read', 'write', 'predict', 'manage'].includes(rule))
      expect(code, name).toBe('NOT_FOUND');
  }

  for (const [entry, [rule, args]] of Object.entries(Query)) {
    note(`query ${entry}`, rule, await codeOf(caller.query(`{ ${callOf(entry, args)} { __typename } }`)));
  }
  for (const [entry, [rule, args]] of Object.entries(Subscription)) {
    const type = getNamedType(schema.getSubscriptionType().getFields()[fieldOf(entry)].type);
    const { errors } = await caller.subscribe(`subscription { ${callOf(entry, args)} { ${leavesOf(type)} } }`)();
    note(`subscription ${entry}`, rule, errors?.[0].extensions.code ?? 'done');
  }
  for (const [route, [rule, path]] of Object.entries(routes)) {
    const response = await caller.send(path, { method: fieldOf(route) });
    note(route, rule, response.ok ? 'done' : (await response.json()).code);
    if (fieldOf(route) === 'GET')
      expect((await caller.send(path, { method: 'HEAD' })).status, route).toBe(response.status);
  }
  for (const { method, url, access } of gateway.routes) {
    const isForOthers = ['router', 'worker'].includes(access) || (access === 'runner' && caller !== scene.runner);
    if (isForOthers) expect((await caller.send(url, { method })).status, url).toBe(401);
  }
  for (const [entry, [rule, input]] of Object.entries(Mutation)) {
    const name = fieldOf(entry);
    const payload = leavesOf(getNamedType(schema.getMutationType().getFields()[name].type));
    const before = await db.auditEvent.count();
    const code = await codeOf(
      input ? caller.mutate(name, input, payload) : caller.query(`mutation { ${name} { ${payload} } }`),
    );
    const audited = (await db.auditEvent.count()) > before ? ', audited' : '';
    note(entry, rule, code + audited, NOT_AUDITED.includes(name) ? '' : ', audited');
  }
  expect(found).toEqual(expected);
});

describe('access', () => {
  it("gives nothing for knowing another project's digests, trees or jobs", async () => {
    const { digest, tree, workload } = strangers;
    const { name: project } = await gateway.team();
    const outsider = await gateway.user(project);
    const attempts = [
      outsider.mutate('createTree', { project, files: [{ path: 'a', digest }] }),
      outsider.mutate('submitJob', { project, run: 'true', sourceTreeId: tree }),
      outsider.mutate('registerModelVersion', { project, model: 'm', uri: `jobs:/${workload}/out` }),
    ];
    expect(await Promise.all(attempts.map(codeOf))).toEqual(['BAD_USER_INPUT', 'NOT_FOUND', 'NOT_FOUND']);
    const { project: held } = await outsider.query(
      `{ project(name: "${project}") { missingBlobs(digests: ["${digest}"]) } }`,
    );
    expect(held.missingBlobs).toEqual([digest]);
  });

  it("lets only a group's admin give, skip or pin an approval that is an admin's", async () => {
    const { project } = strangers;
    const input = { project, pipeline: 'guarded', spec: { steps: { ok: { approval: { by: 'admin' } } } } };
    const [member, boss] = [await gateway.user(project), await gateway.user(project, 'ADMIN')];
    const { run } = await member.mutate('startRun', input, 'run { id steps { id } }');
    await advance(gateway, run.id);
    const tries = (who) => [
      () => who.mutate('decideStep', { id: run.steps[0].id, approve: true }),
      () => who.mutate('startRun', { ...input, skip: ['ok'] }),
    ];
    const pin = (who) => who.mutate('startRun', { ...input, pin: [{ step: 'ok' }] });
    const codes = await Array.fromAsync([...tries(member), ...tries(boss), () => pin(member), () => pin(boss)], (act) =>
      codeOf(act()),
    );
    expect(codes).toEqual(['FORBIDDEN', 'FORBIDDEN', 'done', 'done', 'FORBIDDEN', 'done']);
  });

  it("keeps a project's token from the other projects of its group", async () => {
    const { project, job } = strangers;
    const token = await limited(gateway.user(project), { project: `${project}-empty` });
    expect(await codeOf(token.query(`{ job(id: "${job}") { id } }`))).toBe('NOT_FOUND');
    expect(await token.query(`{ projects { nodes { name } } queue(group: "${project}") { totalCount } }`)).toEqual({
      projects: { nodes: [{ name: `${project}-empty` }] },
      queue: { totalCount: 0 },
    });
  });

  it("shows a member their own use, and a group's admin the group's", async () => {
    const usedBy = async (role) =>
      (await (await gateway.user(strangers.project, role)).query('{ usage { rows(by: [GROUP]) { group } } }')).usage
        .rows;
    expect([await usedBy('MEMBER'), await usedBy('ADMIN')]).toEqual([[], [{ group: strangers.project }]]);
  });

  it('ends an open subscription when its user leaves the group', async () => {
    const { project } = strangers;
    const leaver = await gateway.user(project);
    const next = leaver.subscribe(`subscription { projectChanged(project: "${project}") { kind } }`);
    expect(await next()).toEqual({ data: { projectChanged: { kind: 'RESYNC' } } });
    await admin.mutate('removeMembership', { group: project, username: leaver.username });
    expect((await next()).errors).toMatchObject([{ extensions: { code: 'NOT_FOUND' } }]);
    expect(await next()).toBeUndefined();
  });

  it('shows metrics to this machine, and elsewhere only to administrators', async () => {
    const remote = { headers: { 'x-forwarded-for': '192.0.2.1' } };
    expect(await (await gateway.withHeaders().send('/metrics')).text()).toMatch(/^slipway_workloads\{kind="JOB"/m);
    const statuses = [gateway.withHeaders(), await gateway.user(), admin].map(
      async (who) => (await who.send('/metrics', remote)).status,
    );
    expect(await Promise.all(statuses)).toEqual([401, 403, 200]);
  });
});
