import { createHash, randomUUID } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { migrationsFolder } from '@slipway/service/layout';
import { messageOf, SlipwayError } from '@slipway/specs/errors';
import pg from 'pg';

// Prisma's own table, so that `prisma migrate` and this runner agree on what was applied.
const HISTORY_TABLE = `CREATE TABLE IF NOT EXISTS _prisma_migrations (
  id varchar(36) PRIMARY KEY,
  checksum varchar(64) NOT NULL,
  finished_at timestamptz,
  migration_name varchar(255) NOT NULL,
  logs text,
  rolled_back_at timestamptz,
  started_at timestamptz NOT NULL DEFAULT now(),
  applied_steps_count integer NOT NULL DEFAULT 0
)`;

async function apply(client: pg.Client, folder: string, name: string): Promise<void> {
  const sql = await readFile(join(folder, name, 'migration.sql'), 'utf8');
  await client.query('BEGIN');
  await client.query(sql);
  await client.query(
    `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
     VALUES ($1, $2, $3, now(), 1)`,
    [randomUUID(), createHash('sha256').update(sql).digest('hex'), name],
  );
  await client.query('COMMIT');
}

/** Applies the migrations that the database lacks, each in a transaction and all under one lock. Returns their names. */
export async function migrate(url: string, folder = migrationsFolder): Promise<string[]> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 15_000 });
  await client.connect().catch((error: unknown) => {
    throw new SlipwayError(
      'UNAVAILABLE',
      `Cannot reach the database (${messageOf(error)}). Check SLIPWAY_DATABASE_URL.`,
    );
  });
  try {
    await client.query("SELECT pg_advisory_lock(hashtext('slipway migrations'))");
    await client.query(HISTORY_TABLE);
    const history = await client.query<{ name: string }>(
      'SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL',
    );
    const applied = history.rows.map((row) => row.name);
    const entries = await readdir(folder, { withFileTypes: true });
    const known = entries.filter((entry) => entry.isDirectory()).map((entry) => entry.name);

    const newer = applied.find((name) => !known.includes(name));
    if (newer) {
      throw new SlipwayError(
        'CONFLICT',
        `The database was written by a newer Slipway (migration ${newer}). Upgrade this one.`,
      );
    }
    const pending = known.filter((name) => !applied.includes(name)).sort();
    for (const name of pending) await apply(client, folder, name);
    return pending;
  } finally {
    await client.end();
  }
}
