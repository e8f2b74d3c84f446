import { hash } from 'node:crypto';
import { badInput, SETTINGS_NAME, type SettingsSpec } from '@slipway/specs';
import type { Caller } from '../access/actor.ts';
import { requireAdmin } from '../access/policy.ts';
import { type Applied, compare, type ManifestDocument, toManifest } from '../apply/applied.ts';
import { auditApplied } from '../apply/audit-applied.ts';
import type { UserChange } from '../change.ts';
import { findLogin } from '../secrets/logins.ts';
import { readSettings } from './read.ts';

export function settingsManifest(spec: SettingsSpec): ManifestDocument {
  return toManifest('Settings', SETTINGS_NAME, spec);
}

/** For comparing and for the audit log, where a whole image would only be in the way. */
function abridged(spec: SettingsSpec): ManifestDocument {
  return settingsManifest({ ...spec, logo: spec.logo && `sha256:${hash('sha256', spec.logo)}` });
}

export async function openSettings({ db, actor }: Caller): Promise<SettingsSpec> {
  requireAdmin(actor, 'read the settings', 'read');
  return readSettings(db);
}

export async function applySettings(change: UserChange, spec: SettingsSpec): Promise<Applied> {
  const { db } = change;
  requireAdmin(change.actor, 'change the settings');
  if (spec.smtp?.secret) await findLogin(db, 'smtp', spec.smtp.secret, 'smtp.secret');
  const zones = await db.$executeRaw`SELECT FROM pg_timezone_names WHERE lower(name) = lower(${spec.timeZone})`;
  if (zones === 0) throw badInput('timeZone', 'is not a time zone that the database knows. Use its current name.');
  const before = await readSettings(db);
  await db.settings.upsert({ where: { name: SETTINGS_NAME }, create: { name: SETTINGS_NAME, spec }, update: { spec } });
  // A raised capacity may let waiting work in.
  for (const { groupId } of await db.workload.groupBy({ by: ['groupId'], where: { state: 'WAITING' } })) {
    change.ring('admission', groupId);
  }
  return auditApplied(change, compare(SETTINGS_NAME, abridged(before), abridged(spec)));
}
