/** Teams that share one platform, through the CLI. It runs on both computes. */
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { GIT_LOGIN, serveRepository } from '../../apps/gateway/test/support/repository.ts';
import { cliWith } from '../support/cli.ts';
import { openPlatform } from '../support/platform.ts';
import { folderWith, manifest, newTeam, unique } from '../support/projects.ts';

const platform = await openPlatform();
afterAll(() => platform.stop());

const apply = (...documents: string[]) => platform.json(['apply', '-f', '-'], { input: documents.join('') });
const jobOf = (team, id: string) => () => team.json(['get', 'job', id]);

async function printed(team, line: string, ...flags: string[]) {
  const { id } = await team.json(['job', 'run', ...flags, '--wait', '--', 'sh', '-c', line]);
  return (await team.cli(['logs', id])).stdout.split('\n').filter((text) => text && !text.startsWith('[slipway]'));
}

/** The address at which the platform reaches this machine. Connecting a UDP socket sends nothing, but picks the route. */
async function ownAddress() {
  const socket = createSocket('udp4');
  socket.connect(9, new URL(platform.url).hostname);
  await once(socket, 'connect');
  const { address } = socket.address();
  socket.close();
  return address;
}

test('a job borrows idle quota, is preempted when the owner needs it, and runs again afterwards', async () => {
  // So large that the quotas of other journeys' groups cannot stand in for the lender's.
  const [memory, instanceType] = ['1Ti', unique('vast')];
  await apply(manifest('InstanceType', instanceType, { cpu: 1, memory, requests: { cpu: '50m', memory: '128Mi' } }));
  const lender = await newTeam(platform, { quota: { memory } });
  const borrower = await newTeam(platform, { quota: { memory: 0 }, borrowLimit: { memory } });
  onTestFinished(() => apply(manifest('Group', lender.name), manifest('Group', borrower.name)));
  const run = (team, line: string) =>
    team.json(['job', 'run', '--instance-type', instanceType, '--', 'sh', '-c', line]);

  const borrowing = await run(borrower, 'sleep 600');
  await expect.poll(jobOf(borrower, borrowing.id)).toMatchObject({ state: 'RUNNING', isBorrowing: true });
  await expect.poll(async () => (await borrower.json(['top', borrowing.id])).samples[0]?.memory).toBeGreaterThan(0);
  const owners = await run(lender, 'sleep 600');
  await expect.poll(jobOf(lender, owners.id)).toMatchObject({ state: 'RUNNING', isBorrowing: false });
  expect(await borrower.json(['queue'])).toMatchObject([{ id: borrowing.id, state: 'WAITING', queuePosition: 1 }]);
  expect((await borrower.cli(['logs', borrowing.id])).stdout).toContain(`which group "${lender.name}" needs back`);

  await lender.json(['job', 'cancel', owners.id]);
  await expect
    .poll(jobOf(borrower, borrowing.id))
    .toMatchObject({ state: 'RUNNING', attempts: [{ reason: 'PREEMPTED' }, {}] });
  const { attempts } = await borrower.json(['job', 'cancel', borrowing.id, '--wait']);

  const months = ['--from', attempts[0].admittedAt.slice(0, 7)];
  const detail = parse((await borrower.cli(['usage', ...months, '--csv', 'detail'])).stdout, {
    columns: true,
    bom: true,
  });
  expect([...new Set(detail.map(({ attempt }) => attempt))]).toEqual([`${borrowing.id}-1`, `${borrowing.id}-2`]);
  const hours = attempts.reduce(
    (sum, { admittedAt, finishedAt }) => sum + (Date.parse(finishedAt) - Date.parse(admittedAt)) / 3_600_000,
    0,
  );
  const { rows } = await platform.json(['usage', ...months, '--group', borrower.name, '--by', 'kind']);
  expect(rows).toMatchObject([{ kind: 'JOB', memoryGibHours: expect.closeTo(1024 * hours, 6) }]);
  expect((await platform.json(['capacity'])).machines.count).toBeGreaterThan(0);
});

test('groups share a persistent volume, a repository and variables, and each has a folder of its own', async () => {
  const disk = { size: '100Mi', accessMode: 'ReadWriteOnce' };
  const [writers, readers] = [await newTeam(platform, { sharedVolume: disk }), await newTeam(platform)];
  const repository = await serveRepository(await ownAddress());
  onTestFinished(repository.close);
  repository.commit({ 'labels.txt': 'from git\n' });
  const name = `v${writers.name.slice(-8)}`;
  const groups = [writers.name, readers.name];
  const login = Object.entries(GIT_LOGIN).flatMap((pair) => ['--from-literal', pair.join('=')]);
  await platform.json(['secret', 'set', name, '--shared', '--type', 'git', ...login]);
  await apply(
    manifest('Volume', `${name}-disk`, { type: 'persistent', ...disk, groups, writableBy: [writers.name] }),
    manifest('Volume', `${name}-git`, { type: 'git', url: repository.url, secret: name, groups }),
    manifest('Volume', name, { type: 'env', env: { 'api-url': 'from env' }, groups }),
  );

  await printed(writers, `echo from disk > "$SLIPWAY_VOLUMES/${name}-disk/a"; echo ours > "$SLIPWAY_SHARED/b"`);
  const read = `cd "$SLIPWAY_VOLUMES"; cat ${name}-disk/a ${name}-git/labels.txt; echo "$${name.toUpperCase()}_API_URL"; echo "shared:$SLIPWAY_SHARED"`;
  expect(await printed(readers, read)).toEqual(['from disk', 'from git', 'from env', 'shared:']);
  expect(await printed(writers, 'ls "$SLIPWAY_VOLUMES"; cat "$SLIPWAY_SHARED/b"', '--no-volumes')).toEqual(['ours']);
  expect((await platform.cli(['delete', 'shared-secret', name])).stderr).toContain(`used by: volume ${name}-git.`);
  await platform.json(['delete', 'volume', `${name}-git`]);
});

test("a disabled account's tokens stop at the API and at the router, and a token keeps to its scope", async () => {
  const team = await newTeam(platform);
  const { username } = await platform.json(['service-account', 'create', 'ci', '--group', team.name]);
  const tokenFor = async (scope: string) =>
    (await platform.json(['token', 'create', scope, '-p', team.name, '--scope', scope, '--service-account', username]))
      .token;
  const [reading, predicting] = [await tokenFor('read'), await tokenFor('predict')];
  const atRouter = (token: string) => async () =>
    (await fetch(`${platform.serveUrl}/serve/${team.name}/v2`, { headers: { authorization: `Bearer ${token}` } }))
      .status;
  const reader = cliWith({ SLIPWAY_URL: platform.url, SLIPWAY_TOKEN: reading, SLIPWAY_PROJECT: team.name });
  await expect.poll(atRouter(predicting)).toBe(200);
  expect(await atRouter(reading)()).not.toBe(200);
  expect(await reader.json(['get', 'jobs'])).toEqual([]);
  expect((await reader.cli(['job', 'run', '--', 'true'])).stderr).toContain(
    `This token may only read in the project "${team.name}".`,
  );

  await platform.json(['user', 'disable', username]);
  expect((await reader.cli(['get', 'jobs'])).stderr).toContain('This account is disabled.');
  await expect.poll(atRouter(predicting)).toBe(401);
  expect(await platform.json(['audit', '--name', username, '--limit', '1'])).toMatchObject([
    { actor: 'admin', before: { disabled: false }, after: { disabled: true } },
  ]);
});

test("users are imported from a spreadsheet's file, after a preview", async () => {
  const name = unique('imported');
  const sheet = Buffer.from(
    `\ufeffUser Name;E-Mail;Group\r\n${name};${name}@example.com;demo\r\n;;\r\nno spaces;;\r\n`,
    'utf16le',
  );
  const file = join(folderWith({ 'users.csv': sheet }), 'users.csv');
  const preview = await platform.cli(['user', 'import', file, '--dry-run']);
  expect([preview.code, preview.stdout]).toEqual([
    1,
    expect.stringMatching(/\n2 +CREATE .*\n4 +REFUSE .*username: is not a valid name/),
  ]);
  expect(await platform.json(['user', 'import', file, '--skip-bad-rows'])).toMatchObject([
    { link: { url: expect.stringContaining('/reset-password#') } },
    {},
  ]);
  expect(await platform.json(['get', 'user', name])).toMatchObject({
    memberships: [{ group: 'demo', role: 'MEMBER' }],
  });
});
