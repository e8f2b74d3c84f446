import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { cliWith } from '../support/cli.ts';
import { openPlatform, type Platform } from '../support/platform.ts';
import { folderWith, manifest, newTeam, type Team } from '../support/projects.ts';

let platform: Platform;
let team: Team;

beforeAll(async () => {
  platform = await openPlatform();
  team = await newTeam(platform);
});
afterAll(() => platform?.stop());

const refusal = (error: RegExp) => ({ code: 1, stdout: '', stderr: expect.stringMatching(error) });

describe('manifests', () => {
  test('a folder is compared, applied, applied again without effect, and deleted', async () => {
    const folder = folderWith({
      'job.yaml': manifest('Job', 'hello', { source: 'code', run: 'sh hello.sh', env: { WHO: { secret: 'who' } } }),
      'secret.yml': manifest('Secret', 'who', { data: { value: 'the world' } }),
      'request.json': '{"inputs": []}',
      'code/hello.sh': 'test "$WHO" = "the world"',
    });
    const diff = await team.cli(['diff', '-f', folder]);
    expect(diff).toMatchObject({ code: 1, stdout: expect.stringContaining('+  run: sh hello.sh') });
    expect(diff.stdout).not.toContain('the world');
    expect(await team.json(['get', 'secrets'])).toEqual([]);

    expect(await team.json(['apply', '-f', folder, '--wait'])).toMatchObject([
      { kind: 'Secret', action: 'CREATED' },
      { kind: 'Job', action: 'CREATED', state: 'SUCCEEDED' },
    ]);
    expect((await team.cli(['apply', '-f', folder])).stdout).toMatch(/^secret\/who unchanged\njob\/hello unchanged/);
    expect(await team.cli(['diff', '-f', folder])).toMatchObject({ code: 0, stdout: '' });
    writeFileSync(join(folder, 'code/hello.sh'), 'true');
    expect(await team.json(['diff', '-f', folder], { code: 1 })).toMatchObject([{ kind: 'Job', name: 'hello' }]);

    expect((await team.cli(['delete', '-f', folder])).stdout).toBe('job/hello deleted\nsecret/who deleted\n');
    expect(await team.json(['delete', '-f', folder, '--ignore-not-found'])).toEqual([]);
  });

  test('a mistake is named with its file and line, and nothing beside it is applied', async () => {
    const good = manifest('Secret', 'good', { data: { a: 'b' } });
    const typo =
      'apiVersion: slipway/v1\nkind: Deployment\nmetadata: { name: x }\nspec:\n  modelUri: files:///m\n  replica: {}\n';
    const cwd = folderWith({ 'a.yaml': good, 'b.yaml': typo });
    expect(await team.cli(['apply', '-f', '.'], { cwd })).toEqual(refusal(/b\.yaml:6: .*Did you mean "replicas"\?/));
    expect((await team.cli(['diff', '-f', '.'], { cwd })).code).toBe(2);

    const input = good + manifest('Deployment', 'x', { modelUri: 'models:/missing/1' });
    expect(await team.cli(['apply', '-f', '-'], { input })).toEqual(refusal(/standard input:4: .*no model "missing"/));
    expect(await team.json(['get', 'secrets'])).toEqual([]);
  });
});

describe('files', () => {
  test('a folder goes up and comes down unchanged', async () => {
    const files = {
      'ü #1?.bin': randomBytes(3 << 20),
      'deep/er/100%.txt': Buffer.from('text'),
      empty: Buffer.alloc(0),
    };
    await team.json(['files', 'put', folderWith(files), 'data']);
    expect(parse((await team.cli(['files', 'ls', 'data', '-o', 'yaml'])).stdout)).toMatchObject([
      { path: 'data/deep', type: 'FOLDER' },
      { path: 'data/empty', size: 0 },
      { path: 'data/ü #1?.bin', size: 3 << 20 },
    ]);
    const cwd = folderWith();
    await team.json(['files', 'get', 'files:///data'], { cwd });
    for (const [path, bytes] of Object.entries(files))
      expect(readFileSync(join(cwd, 'data', path)).equals(bytes), path).toBe(true);
  });

  test('a file lands inside a folder that exists, and a folder is only deleted on purpose', async () => {
    const local = join(folderWith({ 'note.txt': 'hello' }), 'note.txt');
    expect(await team.json(['files', 'put', local, 'data'])).toMatchObject({ uri: 'files:///data/note.txt' });
    expect((await team.cli(['files', 'get', 'data/note.txt', '-'])).stdout).toBe('hello');
    expect(await team.cli(['files', 'put', local, '../demo/note.txt'])).toEqual(refusal(/paths cannot leave/));
    const link = await team.json(['files', 'share', 'data/note.txt', '--expires-in', '1h']);
    const open = () =>
      fetch(new URL('/api/shared', link.url), { headers: { authorization: `Bearer ${link.url.split('#')[1]}` } });
    expect(await (await open()).text()).toBe('hello');
    expect(await team.json(['files', 'links'])).toMatchObject([{ id: link.id, path: 'data/note.txt' }]);
    await team.json(['files', 'unshare', link.id]);
    expect((await open()).status).toBe(404);
    expect(await team.json(['files', 'get', '--zip', 'data'], { cwd: folderWith() })).toMatchObject({
      path: 'data.zip',
    });
    const large = join(folderWith({ large: 'x'.repeat(9 * 2 ** 20) }), 'large');
    // No bar, since this is no terminal.
    expect(await team.cli(['files', 'put', large, 'data/note.txt'])).toMatchObject({
      stdout: 'Stored 9MiB as files:///data/note.txt\n',
      stderr: '',
    });
    expect(await team.cli(['files', 'rm', 'data'])).toEqual(refusal(/--recursive/));
    expect(await team.json(['files', 'rm', '-r', 'data'])).toMatchObject({ deletedFiles: 4 });
    expect(await team.json(['files', 'ls'])).toEqual([]);
  });
});

describe('accounts', () => {
  test('a token works until it is revoked', async () => {
    const token = (await team.cli(['token', 'create', 'ci', '--expires-in-days', '1'])).stdout;
    const robot = cliWith({ SLIPWAY_HOME: folderWith() });
    await robot.json(['login', platform.url, '--with-token'], { input: token });
    expect(await robot.json(['whoami'])).toMatchObject({ username: team.name, project: team.name });
    await team.json(['token', 'revoke', 'ci']);
    expect(await robot.cli(['get', 'jobs'])).toEqual(refusal(/revoked.*slipway login/));
  });

  test('a wrong password saves nothing, and signing out revokes the token', async () => {
    const laptop = cliWith({ SLIPWAY_HOME: folderWith() });
    const login = ['login', platform.url, '-u', team.name];
    expect(await laptop.cli(login, { input: 'not the password' })).toEqual(refusal(/password/));
    expect(await laptop.cli(['whoami'])).toEqual(refusal(/not signed in/));
    const before = (await team.json(['get', 'tokens'])).length;
    await laptop.json(login, { input: team.password });
    expect(await team.json(['get', 'tokens'])).toHaveLength(before + 1);
    await laptop.json(['logout']);
    expect(await team.json(['get', 'tokens'])).toHaveLength(before);
  });

  test('a viewer reads but does not write, and a former member does neither', async () => {
    await platform.json(['member', 'add', team.name, team.name, '--role', 'viewer']);
    expect(await team.json(['get', 'projects'])).toMatchObject([{ name: team.name, canWrite: false }]);
    expect(await team.cli(['job', 'run', '--', 'true'])).toEqual(refusal(/viewer/i));
    await platform.json(['member', 'remove', team.name, team.name]);
    expect(await team.cli(['get', 'jobs'])).toEqual(refusal(/no project/));
  });
});

test.each([
  ['instance-types', 'small'],
  ['Image', 'python'],
  ['runtimes', 'onnx'],
  ['groups', 'demo'],
  ['project', 'demo'],
  ['users', 'admin'],
])('get %s lists what get shows by name', async (kind, name) => {
  expect(await platform.json(['get', kind, '--search', name])).toContainEqual(
    await platform.json(['get', `${kind}/${name}`]),
  );
});
