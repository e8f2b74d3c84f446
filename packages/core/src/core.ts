import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { connectDatabase, type Database, isUnreachable } from '@slipway/db';
import type { Keys, Logger, ServiceContext } from '@slipway/service';
import { badInput } from '@slipway/specs';
import { type BlobStore, openBlobStore } from '@slipway/storage';
import { Doorbell } from './queue/doorbell.ts';

/** What the rules need from the outside world. */
export interface Core {
  db: Database;
  databaseUrl: string;
  blobs: BlobStore;
  doorbell: Doorbell;
  keys: Keys;
  log: Logger;
  close(): Promise<void>;
}

const DATABASE_PATIENCE_MS = 120_000;

/** On a cluster everything starts at once, and a service that gave up would be kept waiting longer by its back-off. */
async function waitForDatabase(db: Database, log: Logger): Promise<void> {
  for (const deadline = Date.now() + DATABASE_PATIENCE_MS; ; await delay(500)) {
    try {
      return void (await db.$queryRaw`SELECT 1`);
    } catch (err) {
      if (!isUnreachable(err) || Date.now() > deadline) throw err;
      log.warn('waiting for the database');
    }
  }
}

export async function openCore({ settings, keys, log }: ServiceContext): Promise<Core> {
  const databaseUrl = settings.SLIPWAY_DATABASE_URL;
  if (!databaseUrl)
    throw badInput('SLIPWAY_DATABASE_URL', 'is required when a service is started without "slipway up".');
  const { SLIPWAY_HOME: home, SLIPWAY_STORAGE_URL: storageUrl = pathToFileURL(join(home, 'files')).href } = settings;
  const blobs = await openBlobStore(storageUrl, { spool: join(home, 'uploads'), env: process.env });
  const db = connectDatabase(databaseUrl, (err) => log.warn({ err }, 'lost a database connection'));
  await waitForDatabase(db, log);
  const doorbell = await Doorbell.open(settings.SLIPWAY_REDIS_URL ?? databaseUrl, settings.SLIPWAY_INSTALLATION, log);
  async function close(): Promise<void> {
    await doorbell.close();
    await db.$disconnect();
  }
  return { db, databaseUrl, blobs, doorbell, keys, log, close };
}
