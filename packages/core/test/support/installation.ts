import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startEmbeddedPostgres } from '@slipway/db/embedded';
import { migrate } from '@slipway/db/migrate';
import { createServiceContext } from '@slipway/service';

export const ADMIN_PASSWORD = 'correct horse battery';
export const ADMIN_TOKEN = 'the-administrators-test-token';

/** An empty home with a real, migrated Postgres. */
export async function createInstallation() {
  const home = await mkdtemp(join(tmpdir(), 'slipway-test-'));
  const options = { folder: join(home, 'postgres'), password: 'test' };
  let postgres = await startEmbeddedPostgres(options);
  await migrate(postgres.url);
  return {
    home,
    contextFor: (service: string, env = {}) =>
      createServiceContext(service, {
        SLIPWAY_HOME: home,
        SLIPWAY_DATABASE_URL: postgres.url,
        SLIPWAY_ADMIN_PASSWORD: ADMIN_PASSWORD,
        SLIPWAY_ADMIN_TOKEN: ADMIN_TOKEN,
        SLIPWAY_LOG_LEVEL: process.env.SLIPWAY_LOG_LEVEL ?? 'silent',
        ...env,
      }),
    stopDatabase: () => postgres.stop(),
    async startDatabase() {
      postgres = await startEmbeddedPostgres({ ...options, port: postgres.port });
    },
    async remove() {
      await postgres.stop();
      await rm(home, { recursive: true, force: true });
    },
  };
}
