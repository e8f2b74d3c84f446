import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { get, kubectl } from '../support/kubectl.ts';

const release = process.env.E2E_RELEASE;
const asWorker = (args: string[], object?: object) =>
  kubectl([`--as=system:serviceaccount:${release}:${release}-worker`, ...args], object && JSON.stringify(object));
const create = (kind: string, metadata: object) =>
  asWorker(['create', '--dry-run=server', '-f', '-'], { apiVersion: 'v1', kind, metadata });

test("only the worker has a token, and only the gateway and the worker have the master key or the database's address", async () => {
  const { items } = await get('deployments', '-n', release);
  const having = (look: (spec) => boolean) =>
    items.filter(({ spec }) => look(spec.template.spec)).map(({ spec }) => spec.template.spec.containers[0].name);
  expect(having((pod) => pod.automountServiceAccountToken && pod.serviceAccountName === `${release}-worker`)).toEqual([
    'worker',
  ]);
  expect(having((pod) => pod.automountServiceAccountToken === false)).toEqual(['gateway', 'portal', 'router']);
  expect(having((pod) => /SLIPWAY_SECRET_KEY|SLIPWAY_DATABASE_URL/.test(JSON.stringify(pod)))).toEqual([
    'gateway',
    'worker',
  ]);
});

test("the worker writes in its groups' namespaces and nowhere else", async () => {
  await expect.poll(() => create('Secret', { name: 'a', namespace: `${release}--demo` })).toContain('created');
  for (const namespace of ['kube-system', release]) {
    await expect(create('Secret', { name: 'a', namespace })).rejects.toThrow('only the namespaces of its groups');
  }
  const enforcing = (level: string) => ({ 'pod-security.kubernetes.io/enforce': level });
  await expect(create('Namespace', { name: 'other', labels: enforcing('baseline') })).rejects.toThrow(
    'only the namespaces',
  );
  await expect(create('Namespace', { name: `${release}--new`, labels: enforcing('privileged') })).rejects.toThrow(
    'Pod Security',
  );
});

test('the worker makes volumes only for its groups, and only in the folders that it was given', async () => {
  const volume = (name: string, changes: object) => {
    const spec = {
      capacity: { storage: '1Gi' },
      accessModes: ['ReadWriteMany'],
      persistentVolumeReclaimPolicy: 'Retain',
      claimRef: { namespace: `${release}--demo`, name: 'data' },
      hostPath: { path: join(tmpdir(), 'data') },
      ...changes,
    };
    return asWorker(['create', '--dry-run=server', '-f', '-'], {
      apiVersion: 'v1',
      kind: 'PersistentVolume',
      metadata: { name },
      spec,
    });
  };
  const own = `${release}--demo--data`;
  expect(await volume(own, {})).toContain('created');
  expect(await volume(own, { hostPath: undefined, nfs: { server: 'nas.invalid', path: '/data' } })).toContain(
    'created',
  );
  await expect(volume('other', {})).rejects.toThrow('only the namespaces of its groups');
  await expect(volume(own, { claimRef: { namespace: 'kube-system', name: 'data' } })).rejects.toThrow(
    'reserved for one of its groups',
  );
  for (const path of ['/', `${tmpdir()}-beside`])
    await expect(volume(own, { hostPath: { path } })).rejects.toThrow('volumes.hostPaths');
});

test.each([
  ['get', 'secrets', '-n', 'kube-system'],
  ['list', 'secrets', '-A'],
  ['create', 'pods', '--subresource=exec', '-A'],
  ['delete', 'namespaces'],
  ['create', 'rolebindings', '-A'],
  ['patch', 'nodes'],
  ['get', 'nodes', '--subresource=proxy'],
  ['delete', 'persistentvolumes'],
  ['delete', 'persistentvolumeclaims', '-A'],
])('the worker may not %s %s', async (...question) => {
  await expect(asWorker(['auth', 'can-i', ...question])).rejects.toMatchObject({ code: 1, stdout: 'no\n' });
});
