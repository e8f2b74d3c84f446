import { join } from 'node:path';
import { repository } from '../../support/cli.ts';
import { IMAGE_REPOSITORY, IMAGE_TAG } from './images.ts';
import { get, kubectl, tool } from './kubectl.ts';
import { until } from './until.ts';

export const CHART = join(repository, 'charts', 'slipway');
export const image = { repository: IMAGE_REPOSITORY, tag: IMAGE_TAG };

export const helm = (args: string[], values: object = {}) =>
  tool('helm', [...args, '--values', '-'], JSON.stringify(values));

/** Values that put a release at two ports of the node, and fit it on a small one. */
export function onNode(address: string, port: number) {
  const resources = { requests: { cpu: '10m' } };
  return {
    publicUrl: `http://${address}:${port}`,
    publicServeUrl: `http://${address}:${port + 1}`,
    gateway: { resources, service: { type: 'NodePort', nodePort: port } },
    router: { resources, service: { type: 'NodePort', nodePort: port + 1, grpcNodePort: port + 100 } },
    worker: { resources },
    portal: { resources },
  };
}

export async function untilReachable({ publicUrl, publicServeUrl }): Promise<void> {
  for (const url of [publicUrl, publicServeUrl]) await until(url, async () => (await fetch(`${url}/readyz`)).ok);
}

/** With `restricted` enforced, so the platform's own pods are shown to meet it. */
export async function createNamespace(name: string): Promise<void> {
  await kubectl(['create', 'namespace', name]);
  await kubectl(['label', 'namespace', name, 'pod-security.kubernetes.io/enforce=restricted']);
}

export async function secretOf(release: string, namespace: string): Promise<Record<string, string>> {
  const { data } = await get('secret', release, '-n', namespace);
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, atob(value)]));
}

/** What would otherwise vanish with the cluster. */
export async function printTroubles(namespace: string): Promise<void> {
  console.error(await kubectl(['get', 'pods,events', '-n', namespace]));
  const logs = [
    'logs',
    '-n',
    namespace,
    '-l',
    'app.kubernetes.io/name=slipway',
    '--prefix',
    '--tail=30',
    '--ignore-errors',
  ];
  console.error(await kubectl(logs).catch(String));
}

export async function removeRelease(release: string, namespace: string): Promise<void> {
  await tool('helm', ['uninstall', release, '-n', namespace, '--ignore-not-found', '--wait', '--cascade=foreground']);
  await kubectl(['delete', 'namespaces', '-l', `slipway/installation=${release}`, '--wait=false']);
  await kubectl(['delete', 'namespace', namespace, '--wait=false']);
}

/** The default instance type, with a request that lets several run on a node with two cores. */
export const SMALL = {
  apiVersion: 'slipway/v1',
  kind: 'InstanceType',
  metadata: { name: 'small' },
  spec: { cpu: 1, memory: '2Gi', requests: { cpu: '50m', memory: '256Mi' } },
};
