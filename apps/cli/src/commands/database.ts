import { once } from 'node:events';
import { join } from 'node:path';
import { readSettings } from '@slipway/service/settings';
import { badInput, SlipwayError } from '@slipway/specs';
import type { Command } from 'commander';
import { action } from '../command.ts';
import type { Session } from '../session.ts';
import { say } from '../terminal/text.ts';
import { stopSignal } from '../up/stop-signal.ts';

function databaseUrl(): string {
  const url = readSettings().SLIPWAY_DATABASE_URL;
  if (!url) throw badInput('SLIPWAY_DATABASE_URL', 'is required. "slipway up" looks after its own database.');
  return url;
}

async function migrateDatabase({ output }: Session): Promise<void> {
  const { migrate } = await import('@slipway/db/migrate');
  const applied = await migrate(databaseUrl());
  output.result({ applied }, () =>
    applied.length > 0 ? `Applied ${applied.join(', ')}.` : 'The database is up to date.',
  );
}

async function serveDatabase(): Promise<void> {
  const [{ startEmbeddedPostgres }, { migrate }] = await Promise.all([
    import('@slipway/db/embedded'),
    import('@slipway/db/migrate'),
  ]);
  const { SLIPWAY_HOME: home, SLIPWAY_HOST: host } = readSettings();
  const url = new URL(databaseUrl());
  if (url.username !== 'slipway' || url.pathname !== '/slipway' || !url.password) {
    throw badInput('SLIPWAY_DATABASE_URL', 'must be like postgresql://slipway:<password>@host:5432/slipway.');
  }
  const signal = stopSignal();
  const stopped = once(signal, 'abort');
  const options = { folder: join(home, 'postgres'), password: decodeURIComponent(url.password), onLog: say };
  // Migrated on a port that nobody knows, so that whoever gets in finds the tables there.
  const hidden = await startEmbeddedPostgres(options);
  await migrate(hidden.url).finally(hidden.stop);
  const server = await startEmbeddedPostgres({ ...options, host, port: Number(url.port || 5432) });
  await Promise.race([stopped, server.exited]);
  if (!signal.aborted) throw new SlipwayError('UNAVAILABLE', 'Postgres ended.');
  await server.stop();
}

export function addDatabase(program: Command): void {
  const database = program.command('database').description('look after the database that SLIPWAY_DATABASE_URL names');
  database.command('migrate').description('apply the migrations that it lacks').action(action(migrateDatabase));
  database.command('serve').description('be that database, with the embedded Postgres').action(action(serveDatabase));
}
