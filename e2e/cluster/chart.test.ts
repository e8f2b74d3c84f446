import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { unique } from '../support/projects.ts';
import { kubectl, tool } from './support/kubectl.ts';
import { CHART, createNamespace, helm, image, removeRelease, secretOf } from './support/release.ts';

const trial = { image, trialDatabase: { enabled: true } };
const hosts = { publicUrl: 'https://ml.example.com', publicServeUrl: 'https://serve.ml.example.com' };

async function render(values: object) {
  const text = await helm(['template', 'ml', CHART, '--kube-version=1.34.0'], values);
  return parseAllDocuments(text).flatMap((document) => document.toJS() ?? []);
}

test('with every option on, the API server takes each object that it knows the kind of', async () => {
  const objects = await render({
    ...trial,
    ...hosts,
    imagePullSecrets: ['registry'],
    privateCa: '-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n',
    nodeSelector: { pool: 'system' },
    tolerations: [{ operator: 'Exists' }],
    podAnnotations: { team: 'ml' },
    gateway: { env: [{ name: 'EXTRA', value: '1' }], service: { annotations: { internal: 'true' } } },
    ingress: { enabled: true, className: 'traefik' },
    httpRoute: { enabled: true, perDeployment: true, parentRefs: [{ name: 'edge' }] },
    metrics: { serviceMonitor: { enabled: true, labels: { release: 'prometheus' } }, dashboard: { enabled: true } },
  });
  const { true: custom, false: items } = Object.groupBy(objects, ({ kind }) =>
    ['HTTPRoute', 'ServiceMonitor'].includes(kind),
  );
  await kubectl(
    ['create', '--dry-run=server', '--validate=strict', '-f', '-'],
    JSON.stringify({ apiVersion: 'v1', kind: 'List', items }),
  );
  expect(custom.map(({ kind, spec }) => spec.hostnames?.[0] ?? kind).sort()).toEqual([
    'ServiceMonitor',
    'ml.example.com',
    'serve.ml.example.com',
  ]);
  expect(items.find(({ kind }) => kind === 'Ingress').spec.tls[0].hosts).toEqual([
    'ml.example.com',
    'serve.ml.example.com',
  ]);
  expect(items.filter(({ kind }) => kind === 'PodDisruptionBudget')).toHaveLength(4);
});

test('with a Secret and a bucket of your own it makes no keys and no volume', async () => {
  const objects = await render({ image, secrets: { existingSecret: 'mine' }, storage: { url: 's3://models' } });
  expect(
    objects.filter(({ kind }) => /Secret|Volume|StatefulSet/.test(kind)).map(({ metadata }) => metadata.name),
  ).toEqual(['ml-migrate']);
  const sources = JSON.stringify(objects).matchAll(/"secretKeyRef":\{[^}]*"name":"([^"]+)"/g);
  expect(new Set([...sources].map(([, name]) => name))).toEqual(new Set(['mine']));
});

test.each([
  [{}, 'http://127.0.0.1:8081'],
  [{ ...hosts, router: { service: { type: 'NodePort', grpcNodePort: 31000 } } }, 'http://serve.ml.example.com:31000'],
  [{ ...hosts, ingress: { enabled: true } }, 'https://serve.ml.example.com'],
  [{ ...hosts, httpRoute: { enabled: true } }, 'https://serve.ml.example.com'],
  [{ publicGrpcUrl: 'https://grpc.example.com' }, 'https://grpc.example.com'],
])('with %j, the API is told that gRPC is at %s', async (values, value) => {
  const objects = await render({ ...trial, ...values });
  const gateway = objects.find(({ kind, metadata }) => kind === 'Deployment' && metadata.name === 'ml-gateway');
  expect(gateway.spec.template.spec.containers[0].env).toContainEqual({ name: 'SLIPWAY_PUBLIC_GRPC_URL', value });
});

test.each([
  [{ trialDatabase: { enabled: true } }, 'repository'],
  [{ image }, 'Choose one database'],
  [{ ...trial, secrets: { databaseUrl: 'postgresql://elsewhere' } }, 'Choose one database'],
  [{ ...trial, gateway: { replicas: 2 } }, 'Several gateways need'],
  [{ ...trial, gateway: { replica: 2 } }, 'replica'],
  [{ ...trial, secrets: { secretKey: 'short' } }, 'secretKey'],
  [{ ...trial, httpRoute: { perDeployment: true } }, 'needs httpRoute.parentRefs'],
  [{ ...trial, ingress: { enabled: true } }, 'two different host names'],
])('%j is refused', async (values, error) => {
  await expect(render(values)).rejects.toThrow(error);
});

test('generated keys are kept by an upgrade, and by a new install after an uninstall', async () => {
  const release = unique('keys');
  const off = { replicas: 0 };
  const values = {
    image,
    secrets: { databaseUrl: 'postgresql://nowhere' },
    storage: { url: 's3://nowhere' },
    gateway: off,
    worker: off,
    router: off,
    portal: off,
  };
  const install = () =>
    helm(['upgrade', '--install', release, CHART, '-n', release, '--no-hooks'], values).then(() =>
      secretOf(release, release),
    );
  await createNamespace(release);
  onTestFinished(() => removeRelease(release, release));
  const first = await install();
  expect(new Set(Object.values(first)).size).toBe(5);
  expect(await install()).toEqual(first);
  await tool('helm', ['uninstall', release, '-n', release]);
  expect(await install()).toEqual(first);
});

test("the chart's version is the package's", () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(parseAllDocuments(readFileSync(join(CHART, 'Chart.yaml'), 'utf8'))[0].toJS()).toMatchObject({
    version,
    appVersion: version,
  });
});
