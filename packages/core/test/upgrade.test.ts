import { cp, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startEmbeddedPostgres } from '@slipway/db/embedded';
import { migrate } from '@slipway/db/migrate';
import { migrationsFolder } from '@slipway/service/layout';
import pg from 'pg';
import { expect, it, onTestFinished } from 'vitest';

it('counts what was stored, and names the attempts of what was used, before there were quotas and reports', async () => {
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
    filter: (path) => !/migrations.(?!20261221)/.test(path),
  });
  await migrate(postgres.url, join(home, 'earlier'));
  await client.connect();
  await client.query(`
    INSERT INTO "User" (id, username) VALUES ('u', 'u');
    INSERT INTO "Group" (id, name, spec) VALUES ('g', 'g', '{}');
    INSERT INTO "Project" (id, name, "groupId") VALUES ('p', 'p', 'g');
    INSERT INTO "Token" (id, "userId", kind, name, hash, hint, "expiresAt") VALUES ('t', 'u', 'API', 't', 'h', '', now());
    INSERT INTO "Blob" VALUES ('p', 'one', 5), ('p', 'two', 7);
    INSERT INTO "Workload" (id, kind, type, name, "projectId", "groupId", "createdById", spec, millicores, "memoryBytes", gpus, replicas, state)
      VALUES ('w', 'JOB', 'TASK', 'w', 'p', 'g', 'u', '{}', 1, 1, 0, 1, 'RUNNING');
    INSERT INTO "Attempt" VALUES ('w-1', 'w', 1, now());
    INSERT INTO "Reservation" VALUES (1, 'w', 'JOB', 'g', 'p', 'u', 'g', 'p', 'u', 'w', 'small', 1, 1, 0, 1, now())`);

  expect((await migrate(postgres.url)).length).toBeGreaterThan(0);
  const { rows } = await client.query(
    'SELECT bytes, "attemptId", scopes, volumes FROM "StorageUse", "Reservation", "Token", "Workload"',
  );
  expect(rows).toEqual([{ bytes: '12', attemptId: 'w-1', scopes: [], volumes: [] }]);
});
