import { execSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { cliWith, spawnCli } from '../support/cli.ts';
import { freePort, type LocalPlatform, startPlatform } from '../support/platform.ts';
import { descendantsOf, survivors } from '../support/processes.ts';
import { folderWith } from '../support/projects.ts';

const oneLine = (error: RegExp) => ({
  code: 1,
  stdout: '',
  stderr: expect.stringMatching(new RegExp(`^error: ${error.source}.*\n$`)),
});

describe('one home, from its first start on', () => {
  const home = join(folderWith(), "it's a home");
  const saved = cliWith({ SLIPWAY_HOME: home });
  let platform: LocalPlatform;
  let password: string;
  afterAll(() => platform?.stop());

  function digitFromPrintedCurl(): number[] {
    const [line] = /curl .*/.exec(platform.up.seen.stdout) ?? [];
    return JSON.parse(execSync(`${line} --silent --noproxy '*'`, { encoding: 'utf8' })).outputs[0].data;
  }

  test('the first start runs the demo, and prints a sign-in and a curl line that work', async () => {
    platform = await startPlatform({
      demo: true,
      env: { SLIPWAY_HOME: home, SLIPWAY_ADMIN_PASSWORD: '', SLIPWAY_ADMIN_TOKEN: '' },
    });
    const { stdout } = platform.up.seen;
    expect(stdout).toContain(platform.url);
    expect(stdout).toContain(platform.token);
    expect(digitFromPrintedCurl()).toEqual([7]);
    password = /admin \/ (\S+)/.exec(stdout)?.[1];
    const login = ['login', platform.url, '-u', 'admin'];
    expect(await cliWith({ SLIPWAY_HOME: folderWith() }).json(login, { input: password })).toMatchObject({
      username: 'admin',
    });
    expect(await saved.json(['get', 'deployments'])).toMatchObject([{ name: 'digits', state: 'READY' }]);
    expect(await (await fetch(`${platform.url}/sign-in`)).text()).toContain('Slipway');
  });

  test('a second up on the same home is refused, and disturbs nothing', async () => {
    expect(await spawnCli(['up'], { env: platform.settings }).ended).toEqual(
      oneLine(/Slipway is already running from/),
    );
    expect(digitFromPrintedCurl()).toEqual([7]);
  });

  test('Ctrl-C leaves no process, not even of a running job', async () => {
    const line = `[ -e "$AT/ran" ] || { touch "$AT/ran"; exec sleep 7100; }`;
    await saved.json(['job', 'run', '--name', 'interrupted', '-e', `AT=${folderWith()}`, '--', 'sh', '-c', line]);
    const processes = () => descendantsOf(platform.up.child.pid);
    await expect.poll(() => processes().map(({ command }) => command)).toContain('sleep 7100');
    const before = processes();
    for (const part of ['postgres', 'gateway.js', 'worker.js', 'router.js', 'next-server', 'runner.js', 'python']) {
      expect(before.map(({ command }) => command).join('\n')).toContain(part);
    }
    platform.up.child.kill('SIGINT');
    platform.up.child.kill('SIGINT');
    expect((await platform.up.ended).code).toBe(0);
    expect(survivors(before)).toEqual([]);
    expect(await saved.cli(['get', 'jobs'])).toEqual(oneLine(/Cannot reach Slipway/));
  });

  test('the second start has everything, finishes the interrupted job, and shows no secret again', async () => {
    platform = await startPlatform({ demo: true, env: platform.settings });
    expect(digitFromPrintedCurl()).toEqual([7]);
    for (const secret of [password, platform.token]) expect(JSON.stringify(platform.up.seen)).not.toContain(secret);
    expect((await saved.json(['job', 'wait', 'interrupted'])).attempts).toMatchObject([
      { reason: 'INTERRUPTED' },
      { reason: 'COMPLETED' },
    ]);
    expect(await saved.json(['get', 'jobs'])).toMatchObject([{ name: 'interrupted' }, { name: 'train-digits' }]);
    expect((await saved.cli(['logs', 'train-digits'])).stdout).toContain('Held-out accuracy');
    expect(await saved.json(['get', 'models'])).toMatchObject([{ name: 'digits', latestVersion: 1 }]);
  });

  test('after the supervisor is killed, the next start takes over what it left', async () => {
    const left = descendantsOf(platform.up.child.pid);
    // A service that cannot end by itself keeps its port.
    process.kill(platform.part('router').pid, 'SIGSTOP');
    platform.up.child.kill('SIGKILL');
    await platform.up.ended;
    platform = await startPlatform({ demo: true, env: platform.settings });
    expect(digitFromPrintedCurl()).toEqual([7]);
    platform.up.child.kill('SIGTERM');
    await platform.up.ended;
    expect(survivors(left)).toEqual([]);
  });
});

describe('a start that cannot work says why in one line', () => {
  async function up(env: NodeJS.ProcessEnv) {
    const home = folderWith();
    const ports = { SLIPWAY_PORT: String(await freePort()), SLIPWAY_SERVE_PORT: String(await freePort()) };
    const result = await spawnCli(['up'], { env: { SLIPWAY_HOME: home, ...ports, ...env } }).ended;
    expect(existsSync(join(home, 'postgres'))).toBe(false);
    return result;
  }

  test.each(['SLIPWAY_PORT', 'SLIPWAY_SERVE_PORT', 'SLIPWAY_GRPC_PORT'])('%s is taken', async (setting) => {
    const server = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const { port } = server.address();
    expect(await up({ [setting]: String(port) })).toEqual(oneLine(new RegExp(`Port ${port} is in use.*${setting}`)));
  });

  test('there is no Python', async () => {
    expect(await up({ PATH: folderWith() })).toEqual(oneLine(/Slipway needs Python 3\.10 or newer/));
  });

  test('a setting is wrong', async () => {
    expect(await up({ SLIPWAY_PORT: 'http' })).toEqual(oneLine(/SLIPWAY_PORT: must be a port number/));
  });
});
