import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { connectDatabase, type Database } from '@slipway/db';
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

export async function openCore({ settings, keys, log }: ServiceContext): Promise<Core> {
  const databaseUrl = settings.SLIPWAY_DATABASE_URL;
  if (!databaseUrl)
    throw badInput('SLIPWAY_DATABASE_URL', 'is required when a service is started without "slipway up".');
  const db = connectDatabase(databaseUrl, (err) => log.warn({ err }, 'lost a database connection'));
  const doorbell = await Doorbell.open(databaseUrl, log);
  const blobs = openBlobStore(settings.SLIPWAY_STORAGE_URL ?? pathToFileURL(join(settings.SLIPWAY_HOME, 'files')).href);
  async function close(): Promise<void> {
    await doorbell.close();
    await db.$disconnect();
  }
  return { db, databaseUrl, blobs, doorbell, keys, log, close };
}
