import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { shell } from '@slipway/compute/test/support/driver';
import { expect, test } from 'vitest';
import { folderWith, unique } from '../support/projects.ts';
import { useCompute } from './support/compute.ts';
import { get, isThrowaway, kubectl } from './support/kubectl.ts';

const { driver, compute, prepare, namespaceOf, podsOf } = await useCompute();

test.runIf(isThrowaway())(
  'a host path is mounted through a claim, read-only unless granted, in a pod that stays restricted',
  async () => {
    const path = folderWith({ 'labels.csv': 'id,label' });
    chmodSync(path, 0o777);
    const source = { type: 'hostPath', path };
    const script = 'cat /datasets/labels/labels.csv; echo; echo x > "$SLIPWAY_VOLUMES/labels/new" || echo refused';
    const reader = prepare(shell(script), { group: 'readers', volumes: [{ name: 'labels', writable: false, source }] });
    await driver.run(reader.launch);
    expect(reader.attempt.log()).toEqual(['id,label', 'refused']);

    const [{ spec }] = await podsOf(reader.launch);
    const namespace = namespaceOf('readers');
    await kubectl(['label', 'namespace', namespace, '--overwrite', 'pod-security.kubernetes.io/enforce=restricted']);
    const copy = { apiVersion: 'v1', kind: 'Pod', metadata: { name: 'copy', namespace }, spec };
    expect(await kubectl(['create', '--dry-run=server', '-f', '-'], JSON.stringify(copy))).toContain('created');

    await driver.run(
      prepare(shell(script), { group: 'writers', volumes: [{ name: 'labels', writable: true, source }] }).launch,
    );
    expect(readFileSync(join(path, 'new'), 'utf8')).toBe('x\n');
  },
);

test('an NFS share gets a volume that is bound to the group, again after its claim was deleted', async () => {
  const volumes = [
    { name: 'nas', writable: false, source: { type: 'nfs', server: 'nas.invalid', path: '/exports/data' } },
  ];
  const claims = async () => (await get('pvc', '-n', namespaceOf('nfs'))).items;
  for (let round = 0; round < 2; round++) {
    // No node fits, so nothing tries to reach the server.
    const { launch } = prepare(shell('true'), {
      group: 'nfs',
      volumes,
      resources: { millicores: 500, memoryBytes: 2 ** 29, gpus: 9 },
    });
    expect(await compute.startTask(launch)).toBeNull();
    await expect.poll(claims).toMatchObject([{ status: { phase: 'Bound' } }]);
    const [{ spec }] = await claims();
    expect((await get('pv', spec.volumeName)).spec).toMatchObject({
      nfs: { server: 'nas.invalid', path: '/exports/data' },
      persistentVolumeReclaimPolicy: 'Retain',
    });
    await compute.remove(launch);
    await kubectl(['delete', 'pvc', '--all', '-n', namespaceOf('nfs')]);
  }
});

test('a persistent volume that no storage class provides says so, to its first group and to others', async () => {
  const source = {
    type: 'persistent',
    id: unique('vol'),
    home: 'first',
    bytes: 2 ** 30,
    storageClass: 'none',
    accessMode: 'ReadWriteMany',
  };
  const [first, second] = ['first', 'second'].map(
    (group) => prepare(shell('true'), { group, volumes: [{ name: 'data', writable: true, source }] }).launch,
  );
  await compute.startTask(first);
  await expect
    .poll(() => compute.inspectTask(first))
    .toMatchObject({ obstacle: { message: expect.stringContaining('has no disk yet') } });
  expect(await compute.startTask(second)).toEqual({
    reason: 'VOLUME',
    message: expect.stringContaining(`describe pvc ${source.id}`),
  });
});

test("the capacity is what the cluster's nodes can give out", async () => {
  const { items } = await get('nodes');
  const { machines, millicores, memoryBytes } = await compute.capacity([]);
  expect(machines).toBeGreaterThan(0);
  expect(machines).toBeLessThanOrEqual(items.length);
  expect(Math.min(millicores / 1000, memoryBytes / 2 ** 30)).toBeGreaterThanOrEqual(1);
});
