import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isFresh } from '@slipway/db/fresh';
import type { Settings } from '@slipway/service/settings';
import { readRecord, writePrivateFile, writeRecord } from '../private-file.ts';

/** What Slipway made up itself, and has yet to show. */
export interface Generated {
  password?: string;
  token?: string;
}

export interface Admin {
  firstStart: boolean;
  /** For the gateway, which creates the administrator on the first start. */
  env: NodeJS.ProcessEnv;
  /** Unknown when the database was set up from another home. */
  token: string | undefined;
  tokenFile: string;
  generated: Generated;
  /** Call once `generated` has been shown. */
  forgetGenerated(): void;
}

/** Generated credentials stay on disk until they were shown, so a first start that is cut short locks nobody out. */
export async function prepareAdmin(settings: Settings, databaseUrl: string): Promise<Admin> {
  const tokenFile = join(settings.SLIPWAY_HOME, 'admin.token');
  const generatedFile = join(settings.SLIPWAY_HOME, 'first-start.json');
  const firstStart = await isFresh(databaseUrl);
  const env: NodeJS.ProcessEnv = {};
  if (firstStart) {
    const { SLIPWAY_ADMIN_PASSWORD: givenPassword, SLIPWAY_ADMIN_TOKEN: givenToken } = settings;
    const password = givenPassword ?? randomBytes(10).toString('hex');
    const token = givenToken ?? `swt_${randomBytes(32).toString('base64url')}`;
    writeRecord(generatedFile, {
      password: givenPassword ? undefined : password,
      token: givenToken ? undefined : token,
    });
    writePrivateFile(tokenFile, token);
    Object.assign(env, { SLIPWAY_ADMIN_PASSWORD: password, SLIPWAY_ADMIN_TOKEN: token });
  }
  return {
    firstStart,
    env,
    token: existsSync(tokenFile) ? readFileSync(tokenFile, 'utf8').trim() : undefined,
    tokenFile,
    generated: readRecord<Generated>(generatedFile) ?? {},
    forgetGenerated: () => rmSync(generatedFile, { force: true }),
  };
}
