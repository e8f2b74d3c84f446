import { cp, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connectDatabase } from '@slipway/db';
import { startEmbeddedPostgres } from '@slipway/db/embedded';
import { migrate } from '@slipway/db/migrate';
import { migrationsFolder } from '@slipway/service/layout';
import { operationSchema } from '@slipway/specs';
import pg from 'pg';
import { expect, it, onTestFinished } from 'vitest';
import { deploymentRoutes } from '../src/routing/deployment-routes.ts';

/** A database as it was before the migrations of `day`, with a user, a group and a project. */
async function databaseBefore(day: number) {
  const home = await mkdtemp(join(tmpdir(), 'slipway-test-'));
  const postgres = await startEmbeddedPostgres({ folder: join(home, 'postgres'), password: 'test' });
  const client = new pg.Client(postgres.url);
  onTestFinished(async () => {
    await client.end();
    await postgres.stop();
    await rm(home, { recursive: true });
  });
  await cp(migrationsFolder, join(home, 'earlier'), {
    recursive: true,
    filter: (path) => !(Number(/migrations.(\d{8})/.exec(path)?.[1]) >= day),
  });
  await migrate(postgres.url, join(home, 'earlier'));
  await client.connect();
  await client.query(`
    INSERT INTO "User" (id, username) VALUES ('u', 'u');
    INSERT INTO "Group" (id, name, spec) VALUES ('g', 'g', '{}');
    INSERT INTO "Project" (id, name, "groupId") VALUES ('p', 'p', 'g')`);
  return { client, url: postgres.url };
}

it('counts what was stored, and names the attempts of what was used, before there were quotas and reports', async () => {
  const { client, url } = await databaseBefore(20261222);
  await client.query(`
    INSERT INTO "Token" (id, "userId", kind, name, hash, hint, "expiresAt") VALUES ('t', 'u', 'API', 't', 'h', '', now());
    INSERT INTO "Blob" VALUES ('p', 'one', 5), ('p', 'two', 7);
    INSERT INTO "Workload" (id, kind, type, name, "projectId", "groupId", "createdById", spec, millicores, "memoryBytes", gpus, replicas, state)
      VALUES ('w', 'JOB', 'TASK', 'w', 'p', 'g', 'u', '{}', 1, 1, 0, 1, 'RUNNING');
    INSERT INTO "Attempt" VALUES ('w-1', 'w', 1, now());
    INSERT INTO "Reservation" VALUES (1, 'w', 'JOB', 'g', 'p', 'u', 'g', 'p', 'u', 'w', 'small', 1, 1, 0, 1, now())`);

  expect((await migrate(url)).length).toBeGreaterThan(0);
  const { rows } = await client.query(
    'SELECT bytes, "attemptId", scopes, volumes FROM "StorageUse", "Reservation", "Token", "Workload"',
  );
  expect(rows).toEqual([{ bytes: '12', attemptId: 'w-1', scopes: [], volumes: [] }]);
});

it('keeps a deployment from before there were rollouts routed, scaled and updating as it was', async () => {
  const { client, url } = await databaseBefore(20261224);
  const spec = {
    modelUri: 'files:///m',
    replicas: { min: 2 },
    batching: { maxSize: 8, maxWaitMs: 0 },
    readyTimeout: '10m',
  };
  await client.query(`
    INSERT INTO "Tree" (id, "projectId", digest, "fileCount", size) VALUES ('t', 'p', 'd', 0, 0);
    INSERT INTO "Workload" (id, kind, type, name, "projectId", "groupId", "createdById", spec, millicores, "memoryBytes", gpus, replicas, state)
      VALUES ('w', 'DEPLOYMENT', 'SERVICE', 'd', 'p', 'g', 'u', '{}', 1, 1, 0, 2, 'RUNNING');
    INSERT INTO "Replica" ("workloadId", name, ready, origin, restarts) VALUES ('w', 'r', true, 'http://127.0.0.1:1', 0);
    INSERT INTO "Deployment" (id, "projectId", name, revision, "servingRevision", state, "updatedAt")
      VALUES ('d', 'p', 'd', 1, 1, 'READY', now());
    INSERT INTO "DeploymentRevision" (id, "deploymentId", number, spec, runtime, "treeId", "workloadId")
      VALUES ('r', 'd', 1, '${JSON.stringify(spec)}', 'onnx', 't', 'w')`);

  await migrate(url);
  const db = connectDatabase(url, () => {});
  onTestFinished(() => db.$disconnect());
  const { scale, operation } = await db.deployment.findFirst();
  expect([scale, operation]).toEqual([2, operationSchema.parse({ replicas: { min: 2 }, strategy: 'blueGreen' })]);
  expect(await deploymentRoutes(db)).toMatchObject([
    { unavailable: null, endpoint: { public: false }, targets: [{ model: 'd', replicas: ['http://127.0.0.1:1'] }] },
  ]);
});
