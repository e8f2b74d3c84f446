import type { Queries } from '@slipway/db';
import { type SettingsSpec, settingsSpecSchema } from '@slipway/specs';

const DEFAULTS = settingsSpecSchema.parse({});

export async function readSettings(db: Queries): Promise<SettingsSpec> {
  return { ...DEFAULTS, ...((await db.settings.findFirst())?.spec as object | undefined) };
}
