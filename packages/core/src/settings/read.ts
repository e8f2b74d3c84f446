import type { Queries } from '@slipway/db';
import { type SettingsSpec, settingsSpecSchema } from '@slipway/specs';

const DEFAULTS = settingsSpecSchema.parse({});

export const withDefaults = (stored: unknown): SettingsSpec => ({ ...DEFAULTS, ...(stored as object | undefined) });

export async function readSettings(db: Queries): Promise<SettingsSpec> {
  return withDefaults((await db.settings.findFirst())?.spec);
}
