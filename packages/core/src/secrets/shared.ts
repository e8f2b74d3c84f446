/** Secrets that belong to the catalogue, not to one project. */
import type { Queries, SharedSecret } from '@slipway/db';
import { badInput, type SharedSecretSpec } from '@slipway/specs';
import { type Applied, compare, type ManifestDocument, sameJson, toManifest } from '../apply/applied.ts';
import { auditShared, deleteEntry, openForWriting } from '../catalog/changes.ts';
import { entriesFor } from '../catalog/entries.ts';
import type { UserChange } from '../change.ts';
import { newId } from '../ids.ts';
import { readSettings } from '../settings/read.ts';
import { maskedData, openSecret, sealSecret } from './cipher.ts';
import { sharedReference } from './env.ts';
import { sharedSpecOf } from './logins.ts';

function maskedManifest(secret: SharedSecret): ManifestDocument {
  return toManifest('SharedSecret', secret.name, { ...sharedSpecOf(secret), data: maskedData(secret) });
}

export async function applySharedSecret(
  change: UserChange,
  name: string,
  { data, ...spec }: SharedSecretSpec,
): Promise<Applied> {
  const { db, keys } = change;
  const existing = (await openForWriting(change, 'SharedSecret', name, spec)) as SharedSecret | null;
  // Otherwise a login that nobody may read could be turned into a secret that a job may print.
  if (existing && sharedSpecOf(existing).type !== spec.type) {
    throw badInput('type', `is ${sharedSpecOf(existing).type} and cannot change. Make another secret.`);
  }
  let secret: SharedSecret;
  if (existing) {
    const isNew = data && !sameJson(openSecret(keys, existing)?.data ?? null, data);
    const content = isNew && { ...sealSecret(keys, existing.id, data), version: existing.version + 1 };
    secret = await db.sharedSecret.update({ where: { name }, data: { spec, ...content } });
  } else {
    if (!data) throw badInput('data', 'is required for a new secret.');
    const id = newId('shs');
    secret = await db.sharedSecret.create({ data: { id, name, spec, ...sealSecret(keys, id, data) } });
  }
  return auditShared(change, compare(secret.id, existing && maskedManifest(existing), maskedManifest(secret)));
}

async function entriesUsing(db: Queries, name: string): Promise<string[]> {
  const images = (await entriesFor(db, 'Image', 'all')).filter(({ spec }) => spec.pullSecret === name);
  const volumes = (await entriesFor(db, 'Volume', 'all')).filter(
    ({ spec }) => spec.type === 'git' && spec.secret === name,
  );
  const { smtp } = await readSettings(db);
  return [
    ...images.map((image) => `image ${image.name}`),
    ...volumes.map((volume) => `volume ${volume.name}`),
    ...(smtp?.secret === name ? ['the mail settings'] : []),
  ];
}

export function deleteSharedSecret(change: UserChange, name: string): Promise<void> {
  return deleteEntry(change, 'SharedSecret', name, {
    workloads: { secrets: { has: sharedReference(name) } },
    others: () => entriesUsing(change.db, name),
  });
}
