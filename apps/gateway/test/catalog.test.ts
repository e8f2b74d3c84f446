import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { revealPullLogin } from '@slipway/core/catalog/images';
import { transactAs } from '@slipway/core/change';
import { revealSecret } from '@slipway/core/secrets/cipher';
import { reencryptSecrets, surveyEncryption } from '@slipway/core/secrets/rotation';
import { afterAll, describe, expect, it } from 'vitest';
import { manifest } from '../../../packages/core/test/support/world.ts';
import { openGateway } from './support/gateway.ts';
import { GIT_LOGIN, serveRepository } from './support/repository.ts';

const gateway = await openGateway();
const { admin, core, db } = gateway;
const repository = await serveRepository();
afterAll(repository.close);

const define = (kind: string, name: string, spec: object) => gateway.apply(null, manifest(kind, name, spec));
const applyAs = (who, ...args) => who.mutate('applyManifests', { manifests: [{ document: manifest(...args) }] });
async function planOf(project: string, spec = {}) {
  const runner = await gateway.runnerOf(await gateway.submit(project, spec));
  return { runner, ...(await (await runner.send('/api/runner/plan')).json()) };
}
const REGISTRY = { server: 'registry.example.com', username: 'puller', password: 'the registry password' };

describe("a group's admin", () => {
  it("keeps the group's own images, and reaches no other image, login or user id", async () => {
    const [{ name: ours }, { name: theirs }] = [await gateway.team(), await gateway.team()];
    const keeper = await gateway.user(ours, 'ADMIN');
    await define('SharedSecret', 'their-login', { type: 'registry', data: REGISTRY, groups: [theirs] });
    await applyAs(keeper, 'SharedSecret', 'our-login', { type: 'registry', data: REGISTRY, owner: ours });
    const image = { owner: ours, address: 'registry.example.com/train:1', pullSecret: 'our-login' };
    await applyAs(keeper, 'Image', 'ours', image);
    await expect(applyAs(keeper, 'Image', 'python', image)).rejects.toMatchObject({ code: 'ALREADY_EXISTS' });
    await expect(applyAs(keeper, 'Image', 'ours', { ...image, runAsUser: 0 })).rejects.toThrow(
      'Only an administrator may set runAsUser',
    );
    for (const pullSecret of ['their-login', 'of-the-cluster']) {
      await expect(applyAs(keeper, 'Image', 'ours', { ...image, pullSecret })).rejects.toMatchObject({
        field: 'pullSecret',
      });
    }
    await expect(keeper.mutate('deleteImage', { name: 'python' })).rejects.toMatchObject({ code: 'FORBIDDEN' });
    await expect(gateway.submit(theirs, { image: 'ours' })).rejects.toMatchObject({ code: 'NOT_FOUND' });

    const { spec } = await gateway.submit(ours, { image: 'ours' });
    expect(await revealPullLogin(core, spec.registryLogin)).toEqual(REGISTRY);
    await define('Image', 'for-all', { address: 'a', pullSecret: 'our-login' });
    expect((await gateway.submit(theirs, { image: 'for-all' })).spec.registryLogin).toBeNull();
  });

  it('is not told which other groups something is granted to', async () => {
    const [{ name: ours }, { name: theirs }] = [await gateway.team(), await gateway.team()];
    await define('Volume', 'both', { type: 'hostPath', path: '/data', groups: [ours, theirs], writableBy: [theirs] });
    const { volumes } = await (await gateway.user(ours, 'ADMIN')).query('{ volumes { groups writableBy manifest } }');
    expect(volumes).toMatchObject([{ groups: [ours], writableBy: [] }]);
    expect(JSON.stringify(volumes)).not.toContain(theirs);
  });
});

describe('a shared secret', () => {
  it("goes to the jobs of its groups, masked, unless it is a login of Slipway's or the project has its own", async () => {
    const [{ name: ours }, { name: theirs }] = [await gateway.team(), await gateway.team()];
    await define('SharedSecret', 'bucket', {
      type: 'cloud',
      data: { accessKeyId: 'id', secretAccessKey: 'the key' },
      groups: [ours],
    });
    await define('SharedSecret', 'pull', { type: 'registry', data: REGISTRY });
    const env = { KEY: { secret: 'bucket', key: 'secretAccessKey' } };
    expect(await planOf(ours, { env })).toMatchObject({
      env: { KEY: 'the key' },
      masked: ['the key', expect.stringMatching(/^swm_/)],
    });
    await expect(gateway.submit(theirs, { env })).rejects.toMatchObject({ code: 'NOT_FOUND' });
    await expect(gateway.submit(ours, { env: { A: { secret: 'pull', key: 'password' } } })).rejects.toMatchObject({
      code: 'NOT_FOUND',
    });
    await expect(define('SharedSecret', 'pull', { type: 'opaque' })).rejects.toThrow(
      'type: is registry and cannot change',
    );

    await define('SharedSecret', 'bucket', { type: 'cloud', groups: [theirs] });
    expect((await planOf(theirs, { env })).env.KEY).toBe('the key');
    await gateway.apply(theirs, manifest('Secret', 'bucket', { data: { secretAccessKey: 'our own' } }));
    expect((await planOf(theirs, { env })).env.KEY).toBe('our own');
  });

  it('must have the keys of its type', async () => {
    await expect(define('SharedSecret', 'g', { type: 'git', data: { username: 'u', pasword: 'p' } })).rejects.toThrow(
      /Did you mean "password"\?\n.*needs username and password, or sshKey and knownHosts/,
    );
  });
});

it('refuses to delete what is in use, and names what uses it', async () => {
  const { name: project } = await gateway.team();
  await gateway.put(project, 'model.onnx', 'bytes');
  const groups = [project];
  await gateway.apply(
    project,
    manifest('SharedSecret', 'used', { type: 'registry', data: REGISTRY, groups }),
    manifest('InstanceType', 'used', { cpu: 1, memory: '1Gi', groups }),
    manifest('Image', 'used', { address: 'a', pullSecret: 'used', groups }),
    manifest('Volume', 'used', { type: 'persistent', size: '1Gi', groups }),
    manifest('Deployment', 'd', { modelUri: 'files:///model.onnx', instanceType: 'used', volumes: ['used'] }),
  );
  await admin.mutate('stopDeployment', { project, name: 'd' });
  const job = `job ${(await gateway.submit(project, { image: 'used' })).id} in project ${project}`;
  const refusalOf = (kind: string, name = 'used') =>
    admin.mutate(`delete${kind}`, { name }).catch(({ code, message }) => `${code} ${message.split('used by: ')[1]}`);
  expect(await refusalOf('InstanceType')).toBe(`IN_USE deployment d in project ${project}.`);
  expect(await refusalOf('Image')).toBe(`IN_USE ${job}.`);
  expect(await refusalOf('SharedSecret')).toBe(`IN_USE image used, ${job}.`);
  expect(await refusalOf('Volume')).toMatch(new RegExp(`^(?=.*deployment d)(?=.*${job})`));
  expect(await refusalOf('Group', project)).toBe(
    `IN_USE project ${project}, instance type used, image used, volume used, shared secret used.`,
  );
});

it('does not start a deployment again with a grant that it has lost', async () => {
  const { name: project } = await gateway.team();
  await gateway.put(project, 'model.onnx', 'bytes');
  const volume = { type: 'hostPath', path: '/data', groups: [project] };
  await define('Volume', 'cache', { ...volume, writableBy: [project] });
  await gateway.apply(project, manifest('Deployment', 'd', { modelUri: 'files:///model.onnx', volumes: ['cache'] }));
  await admin.mutate('stopDeployment', { project, name: 'd' });
  await define('Volume', 'cache', volume);
  await expect(admin.mutate('startDeployment', { project, name: 'd' })).rejects.toThrow(
    'may no longer write to "cache"',
  );
  await define('Volume', 'cache', { ...volume, path: '/other', writableBy: [project] });
  await expect(admin.mutate('startDeployment', { project, name: 'd' })).rejects.toThrow('"cache" has moved');
  await define('InstanceType', 'lost', { cpu: 1, memory: '1Gi', groups: [project] });
  await gateway.apply(project, manifest('Secret', 'key', { data: { value: 'x' } }));
  const spec = { modelUri: 'files:///model.onnx', instanceType: 'lost', env: { KEY: { secret: 'key' } } };
  await gateway.apply(project, manifest('Deployment', 'd', spec));
  await admin.mutate('stopDeployment', { project, name: 'd' });
  await expect(admin.mutate('deleteSecret', { project, name: 'key' })).rejects.toThrow('used by: deployment d');
  await define('InstanceType', 'lost', { cpu: 1, memory: '1Gi', groups: [] });
  await expect(admin.mutate('startDeployment', { project, name: 'd' })).rejects.toThrow('no instance type "lost"');
});

describe('a git volume', async () => {
  const { name: project } = await gateway.team();
  const syncOf = (name: string) => async () =>
    (await admin.query('{ volumes { name sync { commit error } } }')).volumes.find((volume) => volume.name === name)
      .sync;
  const git = (name: string, spec = {}) =>
    define('Volume', name, { type: 'git', url: repository.url, secret: 'git', groups: [project], ...spec });
  await define('SharedSecret', 'git', { type: 'git', data: GIT_LOGIN });

  it("is fetched with its login and follows the branch, and a runner reads its plan's commit", async () => {
    symlinkSync('/etc/hostname', join(repository.folder, 'link'));
    const first = repository.commit({ 'labels/größe 1.csv': 'one', 'run.sh': 'true' });
    repository.git('tag', '--annotate', '--message=First', 'v1');
    await git('labels');
    await expect.poll(syncOf('labels')).toEqual({ commit: first, error: null });
    const { volumes, runner } = await planOf(project);
    const { files } = volumes[0].source;
    expect(files.map(({ path, executable }) => [path, executable]).sort()).toEqual([
      ['labels/größe 1.csv', false],
      ['run.sh', true],
    ]);

    const second = repository.commit({ 'labels/größe 1.csv': 'two' });
    await admin.mutate('syncVolume', { name: 'labels' });
    await expect.poll(syncOf('labels')).toMatchObject({ commit: second });
    const path = `/api/runner/blobs/${files.find(({ executable }) => !executable).digest}`;
    expect(await (await runner.send(path)).text()).toBe('one');
    expect((await (await planOf(project, { volumes: [] })).runner.send(path)).status).toBe(404);

    await git('labels', { ref: 'v1' });
    await expect.poll(syncOf('labels')).toMatchObject({ commit: first });
  });

  it('is fetched again when it is due', async () => {
    await git('timed');
    await expect.poll(syncOf('timed')).toMatchObject({ commit: repository.git('rev-parse', 'HEAD') });
    await expect
      .poll(() => db.gitSync.count({ where: { volume: { name: 'timed' }, syncedAt: { not: null } } }))
      .toBe(1);
    repository.git('update-ref', 'refs/remotes/origin/HEAD', 'HEAD');
    const commit = repository.commit({ later: 'three' });
    await db.gitSync.updateMany({ where: { volume: { name: 'timed' } }, data: { dueAt: new Date() } });
    await expect.poll(syncOf('timed')).toMatchObject({ commit });
  });

  it.each([
    ['no-login', { secret: undefined }, 'The server wants a login'],
    ['no-branch', { ref: 'mian' }, 'no branch or tag "mian"'],
  ])('says why %s cannot be fetched, and fails only the jobs that name it', async (name, spec, error) => {
    await git(name, spec);
    await expect.poll(syncOf(name)).toEqual({ commit: null, error: expect.stringContaining(error) });
    expect((await planOf(project)).notes).toContainEqual(expect.stringContaining(`"${name}" is left out`));
    expect(await planOf(project, { volumes: [name] })).toMatchObject({
      code: 'CONFLICT',
      message: expect.stringContaining(error),
    });
  });
});

it.each([
  ['Volume', { type: 'disk' }, 'spec.type: must be one of: persistent, nfs, hostPath, git, env.'],
  ['Volume', { type: 'hostPath', path: '/data/../etc' }, 'without ".."'],
  ['Volume', { type: 'git', url: 'https://me:secret@example.com/a.git' }, 'must not hold a login'],
  ['Volume', { type: 'git', url: 'ext::sh -c id' }, 'must be an address'],
  ['Volume', { type: 'git', url: 'file:///a', writableBy: ['demo'] }, 'unknown field "writableBy"'],
  ['Volume', { type: 'env', env: { 'a-b': '1', A_B: '2' } }, 'would be SYSTEM_A_B, like a-b'],
  ['Group', { borrowLimit: { gpu: 1 } }, 'has no effect while quota.gpu is unlimited'],
  ['Settings', { timeZone: '+02:00' }, 'must be a time zone'],
  ['Settings', { logo: 'https://example.com/logo.png' }, 'as a data URL'],
])('refuses the %s %j', async (kind, spec, message) => {
  await expect(define(kind, 'system', spec)).rejects.toThrow(message);
});

it('rotates the key: secrets open all along, and afterwards need the new key alone', async () => {
  await gateway.apply('demo', manifest('Secret', 'old', { data: { value: 'kept' } }));
  const [first, second] = ['a'.repeat(32), 'b'.repeat(32)];
  const keysWith = (list: string) => gateway.installation.contextFor('test', { SLIPWAY_ENCRYPTION_KEYS: list }).keys;
  const rotate = (list: string) => transactAs({ ...core, keys: keysWith(list) }, gateway.actor, reencryptSecrets);
  const row = () => db.secret.findFirst({ where: { name: 'old' } });
  const before = await row();
  const total = (await db.secret.count()) + (await db.sharedSecret.count());

  expect(await surveyEncryption(gateway, keysWith(first))).toEqual({ current: 0, outdated: total, unreadable: [] });
  expect(await rotate(first)).toBe(total);
  expect(await rotate(`${second},${first}`)).toBe(total);
  expect(await rotate(second)).toBe(0);
  expect(await row()).toMatchObject({ version: before.version, updatedAt: before.updatedAt });
  expect(revealSecret(keysWith(second), await row())).toEqual({ value: 'kept' });
  expect((await surveyEncryption(gateway, keysWith(first))).unreadable).toContain('demo/old');
});
