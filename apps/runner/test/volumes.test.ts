import { mkdtempSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { shell } from '@slipway/compute/test/support/driver';
import { expect, test } from 'vitest';
import { findShare } from '../src/volumes.ts';
import { useRunner } from './harness.ts';

const { home, gateway, run } = await useRunner();
const onHost = { volumeStore: join(home, 'store') };

test('on a host, persistent and shared folders outlast a run, and a host path and a repository can be read', async () => {
  const path = mkdtempSync(join(home, 'data-'));
  writeFileSync(join(path, 'a'), 'of the host\n');
  const volumes = [
    { name: 'disk', source: { type: 'persistent', id: 'vol-1' } },
    { name: 'host', source: { type: 'hostPath', path } },
    { name: 'repo', source: { type: 'git', files: [gateway.file('deep/b', 'of git\n')] } },
  ];
  const script =
    'cd "$SLIPWAY_VOLUMES"; echo 1 >> disk/n; echo 2 >> "$SLIPWAY_SHARED/n"; cat host/a repo/deep/b disk/n "$SLIPWAY_SHARED/n"';
  const plan = { ...shell(script), volumes, sharedVolume: 'grp-1' };
  await run(plan, onHost);
  const { attempt, folder } = await run(plan, onHost);
  expect(attempt.log()).toEqual(['of the host', 'of git', '1', '1', '2', '2']);
  expect(statSync(join(folder, 'volumes/repo/deep/b')).mode & 0o222).toBe(0);
});

test('a volume that is not there fails a job that named it, and is only noted for any other', async () => {
  const missing = { name: 'nas', source: { type: 'nfs', server: 'nas.invalid', path: '/data' } };
  const { exit } = await run({ volumes: [{ ...missing, required: true }] }, onHost);
  expect(exit).toMatchObject({
    reason: 'STAGING_FAILED',
    message: expect.stringContaining('nas.invalid:/data is not mounted'),
  });
  const lenient = await run({ volumes: [{ ...missing, required: false }] }, onHost);
  expect([lenient.exit.reason, lenient.attempt.log('SYSTEM')]).toEqual([
    'COMPLETED',
    [expect.stringContaining('"nas" is left out')],
  ]);
});

test('a container that restarts fetches its repository anew, and touches nothing that is mounted beside it', async () => {
  const volumesFolder = mkdtempSync(join(home, 'datasets-'));
  writeFileSync(join(volumesFolder, 'mounted'), 'kept');
  for (const text of ['old', 'new']) {
    const volumes = [{ name: 'repo', source: { type: 'git', files: [gateway.file('a', text)] } }];
    await run({ volumes }, { volumesFolder });
  }
  expect(['mounted', 'repo/a'].map((path) => readFileSync(join(volumesFolder, path), 'utf8'))).toEqual(['kept', 'new']);
});

test.each([
  ['nas:/exports on /mnt/my nas type nfs4 (rw,relatime)', '/exports/data', '/mnt/my nas/data'],
  ['nas:/ on /Volumes/nas (nfs, nodev)', '/data', '/Volumes/nas/data'],
  ['nas:/exports on /mnt type nfs (rw)', '/exports-old', undefined],
  ['other:/exports on /mnt type nfs (rw)', '/exports', undefined],
])('with %s, the share %s is at %s', (mounts, path, found) => {
  expect(findShare(`/dev/sda1 on / type ext4 (rw)\n${mounts}\n`, 'nas', path)).toBe(found);
});
