/** `slipway cluster`, with the real helmfile. Other projects' charts cannot be fetched from here, so only Slipway's is installed. */
import { appendFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { parseEnv } from 'node:util';
import { startEmbeddedPostgres } from '@slipway/db/embedded';
import { afterAll, describe, expect, onTestFailed, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { cliWith } from '../support/cli.ts';
import { digitsExample, folderWith, unique } from '../support/projects.ts';
import { IMAGE_REPOSITORY, IMAGE_TAG } from './support/images.ts';
import { findNode, get, kubeconfig, kubectl, tool } from './support/kubectl.ts';
import {
  createNamespace,
  onNode,
  printTroubles,
  removeRelease,
  SMALL,
  secretOf,
  untilReachable,
} from './support/release.ts';
import { startRedis, startS3 } from './support/servers.ts';

const state = readFileSync('infra/helmfile.d/slipway.yaml.gotmpl', 'utf8');
/** An empty chart for each of theirs, so that helmfile fetches nothing. */
const CHART_FOLDER = folderWith(
  Object.fromEntries(
    [...state.matchAll(/\$charts .*\/(\S+)/g)].map(([, name]) => [
      `${name}/Chart.yaml`,
      `{ apiVersion: v2, name: ${name}, version: 0.0.0 }`,
    ]),
  ),
);

async function newCluster(settings: object) {
  const home = folderWith();
  const { cli, json } = cliWith({ SLIPWAY_HOME: home, KUBECONFIG: kubeconfig(), HELMFILE_CACHE_HOME: home });
  const { envFile } = await json(['cluster', 'init']);
  const set = (values: object) =>
    appendFileSync(
      envFile,
      Object.entries(values)
        .map(([name, value]) => `${name}="${value}"\r\n`)
        .join(''),
    );
  set({ IMAGE_REPOSITORY, IMAGE_TAG, CHART_FOLDER, ...settings });
  return { cli, json, set, envFile };
}

const FEATURES = ['POSTGRES', 'REDIS', 'OBJECT_STORE', 'KEYCLOAK', 'CERT_MANAGER', 'MONITORING', 'LOGS', 'NVIDIA'];
const everything = (choice: boolean) => Object.fromEntries(FEATURES.map((name) => [`FEATURE_${name}`, choice]));

test('environments and feature flags choose the releases, and labels choose among them', async () => {
  const { json, set } = await newCluster({});
  const names = async (...flags: string[]) =>
    (await json(['cluster', 'list', ...flags])).map(({ name }) => name).sort();
  expect(await names()).toEqual(['slipway']);
  set({ ENVIRONMENT: 'staging', FEATURE_MONITORING: false });
  expect(await names()).toEqual([
    'cert-manager',
    'nvidia-device-plugin',
    'object-store',
    'postgres',
    'postgres-operator',
    'slipway',
  ]);
  set({ ENVIRONMENT: 'production', ...everything(true) });
  expect(await names()).toHaveLength(13);
  expect(await names('--app', 'logs')).toEqual(['log-collector', 'log-store']);
  expect(await names('--release', 'redis')).toEqual(['redis']);
});

test('with every feature, all values render, references are looked up, and releases wait for what they need', async () => {
  const password = join(folderWith({ redis: 'p@ss word' }), 'redis');
  const { envFile } = await newCluster({
    ...everything(true),
    REDIS_PASSWORD: `ref+file://${password}`,
    DOMAIN: 'ml.example.com',
  });
  const variables = {
    ...parseEnv(readFileSync(envFile, 'utf8')),
    CLUSTER_FOLDER: dirname(envFile),
    HELMFILE_CACHE_HOME: folderWith(),
  };
  const helmfile = (...args: string[]) =>
    tool('helmfile', ['-f', 'infra/helmfile.d', '-e', 'production', ...args], '', variables);
  const [built] = parseAllDocuments(await helmfile('build', '--embed-values')).map((document) => document.toJS());
  const releases = Object.fromEntries(built.releases.map((release) => [release.name, release]));
  expect(releases.slipway.needs).toEqual([
    'cert-manager/cert-manager',
    'monitoring/prometheus',
    'slipway/postgres',
    'slipway/redis',
    'slipway/object-store',
  ]);
  expect(releases.slipway.values[0]).toMatchObject({
    publicServeUrl: 'https://serve.ml.example.com',
    secrets: { redisUrl: 'redis://:p%40ss%20word@redis.slipway.svc:6379', databaseUrlFrom: { name: 'postgres-app' } },
    router: { replicas: 3 },
  });
  expect(releases['redis-credentials'].values[0].secrets['redis-client']).toEqual({ REDISCLI_AUTH: 'p@ss word' });
  const objects = await tool(
    'helm',
    ['template', 'slipway', 'charts/slipway', '--kube-version=1.34.0', '-f', '-'],
    JSON.stringify(releases.slipway.values[0]),
  );
  expect(objects).toMatch(/kind: Ingress/);
});

test("services of your own take their features' place, and a cloud role is not overridden by keys", async () => {
  const own = {
    DATABASE_URL: 'postgresql://db/ml',
    REDIS_URL: 'redis://cache',
    STORAGE_URL: 's3://ml?credentials=ambient',
  };
  const { cli, json } = await newCluster({ ENVIRONMENT: 'production', ...own });
  expect(JSON.stringify(await json(['cluster', 'list']))).not.toMatch(/postgres|redis|object-store/);
  const objects = parseAllDocuments((await cli(['cluster', 'render', '--release', 'slipway'])).stdout).map((each) =>
    each.toJS(),
  );
  const { data } = objects.find((object) => object?.kind === 'Secret' && object.metadata.name === 'slipway');
  expect(atob(data.SLIPWAY_REDIS_URL)).toBe(own.REDIS_URL);
  expect(data).not.toHaveProperty('AWS_ACCESS_KEY_ID');
});

test.each([
  [{ ENVIRONMENT: 'prod' }, 'ENVIRONMENT must be one of: dev, staging, production'],
  [{ FEATURE_POSTGRESQL: true }, 'there is no FEATURE_POSTGRESQL'],
  [{ FEATURE_REDIS: 'yes' }, 'FEATURE_REDIS must be true or false'],
  [{ ENVIRONMENT: 'production', ...everything(false) }, 'Only dev may use the trial database'],
])('%j is refused', async (settings, error) => {
  const { cli } = await newCluster(settings);
  expect(await cli(['cluster', 'render'])).toMatchObject({ code: 1, stderr: expect.stringContaining(error) });
});

describe('a staging installation, with two of each service, on its own Postgres, Redis and bucket', async () => {
  const node = await findNode();
  const namespace = unique('staging');
  const place = onNode(node.address, 31_390);
  const stops = [];
  let cluster: Awaited<ReturnType<typeof newCluster>>;
  let s3: Awaited<ReturnType<typeof startS3>>;
  afterAll(async () => {
    for (const stop of stops.reverse()) await stop();
  });
  const admin = cliWith({ SLIPWAY_HOME: folderWith() });
  const answer = async () =>
    (await admin.json(['predict', 'digits', join(digitsExample, 'request.json')])).outputs[0].data;

  test('is installed, and does the main job', async () => {
    onTestFailed(() => printTroubles(namespace));
    // The release's name is fixed, and its cluster-wide objects would be those of a real installation.
    expect(await kubectl(['get', 'clusterrole', 'slipway-worker', '--ignore-not-found'])).toBe('');
    const postgres = await startEmbeddedPostgres({ folder: folderWith(), password: 'test', host: node.ownAddress });
    const redis = await startRedis(node.ownAddress);
    s3 = await startS3(node.ownAddress);
    await createNamespace(namespace);
    stops.push(postgres.stop, redis.stop, s3.stop, () => removeRelease('slipway', namespace));
    cluster = await newCluster({
      ...everything(false),
      ENVIRONMENT: 'staging',
      NAMESPACE: namespace,
      DATABASE_URL: postgres.url.replace('127.0.0.1', node.ownAddress),
      REDIS_URL: redis.url,
      STORAGE_URL: `${s3.urlOf('staging')}&createBucket=true`,
      S3_ACCESS_KEY_ID: s3.credentials.AWS_ACCESS_KEY_ID,
      S3_SECRET_ACCESS_KEY: s3.credentials.AWS_SECRET_ACCESS_KEY,
      ADMIN_PASSWORD: `ref+file://${join(folderWith({ password: 'kept in a file' }), 'password')}`,
    });
    writeFileSync(join(dirname(cluster.envFile), 'helm_override', 'slipway.yaml'), JSON.stringify(place));
    expect(await cluster.cli(['cluster', 'install', '--release', 'slipway'])).toMatchObject({ code: 0 });
    await untilReachable(place);
    await kubectl(['wait', 'deployments', '--all', '-n', namespace, '--for=jsonpath={.status.readyReplicas}=2']);

    await admin.json(['login', place.publicUrl, '-u', 'admin'], { input: 'kept in a file' });
    await admin.json(['apply', '-f', '-'], { input: JSON.stringify(SMALL) });
    const job = await admin.json(['job', 'run', '--source', digitsExample, '--wait', '--', 'python', 'train.py']);
    expect(job.attempts).toHaveLength(1);
    await admin.json(['deploy', 'digits', '--model-uri', `jobs:/${job.id}/onnx`, '--wait']);
    expect(await answer()).toEqual([7]);
    expect(readdirSync(join(s3.root, 'staging', 'sha256')).length).toBeGreaterThan(5);
    expect(
      await tool('redis-cli', ['-h', node.ownAddress, '-p', String(redis.port), '-a', 'p@ss word', 'keys', '*']),
    ).toContain('slipway:reconcile');
  });

  test('is upgraded without a failed prediction, a new key or a restarted model', async () => {
    onTestFailed(() => printTroubles(namespace));
    const podsIn = async (name: string) => (await get('pods', '-n', name)).items.map(({ metadata }) => metadata.name);
    const [secret, models, services] = [
      await secretOf('slipway', namespace),
      await podsIn('slipway--demo'),
      await podsIn(namespace),
    ];
    const { token } = await admin.json(['token', 'create', 'load']);
    const request = {
      method: 'POST',
      headers: { authorization: `Bearer ${token}` },
      body: readFileSync(join(digitsExample, 'request.json')),
    };
    const predict = () => fetch(`${place.publicServeUrl}/serve/demo/v2/models/digits/infer`, request);

    writeFileSync(
      join(dirname(cluster.envFile), 'helm_override', 'slipway.yaml'),
      JSON.stringify({ ...place, logLevel: 'warn' }),
    );
    let upgrading = true;
    const upgrade = cluster
      .cli(['cluster', 'install'])
      .then(async (result) => {
        await expect.poll(async () => (await podsIn(namespace)).filter((name) => services.includes(name))).toEqual([]);
        return result;
      })
      .finally(() => {
        upgrading = false;
      });
    const statuses = new Set();
    while (upgrading) {
      statuses.add(
        await predict().then(
          (reply) => reply.text().then(() => reply.status),
          (error) => String(error.cause),
        ),
      );
      // Paces the load, so that it leaves the node's cores to the upgrade.
      await delay(50);
    }
    expect(await upgrade).toMatchObject({ code: 0 });
    expect([...statuses]).toEqual([200]);
    expect([await secretOf('slipway', namespace), await podsIn('slipway--demo')]).toEqual([secret, models]);
  });
});
