import type { Queries } from '@slipway/db';
import type { Keys } from '@slipway/service';
import type { Caller } from '../access/actor.ts';
import { requireAdmin } from '../access/policy.ts';
import { StaleError, type UserChange } from '../change.ts';
import { openSecret, type Sealed, sealSecret } from './cipher.ts';

export interface Encryption {
  /** How many secrets are under the first key, and how many under another. */
  current: number;
  outdated: number;
  /** Those that no key opens. */
  unreadable: string[];
}

async function readAll(db: Queries): Promise<(Sealed & { version: number; updatedAt?: Date })[]> {
  const ofProjects = await db.secret.findMany({ include: { project: true } });
  return [
    ...ofProjects.map((row) => ({ ...row, name: `${row.project.name}/${row.name}` })),
    ...(await db.sharedSecret.findMany()),
  ];
}

export async function surveyEncryption({ db, actor }: Caller, keys: Keys): Promise<Encryption> {
  requireAdmin(actor, 'see how secrets are encrypted', 'read');
  const all = (await readAll(db)).map((secret) => ({
    name: secret.name,
    isCurrent: openSecret(keys, secret)?.isCurrent,
  }));
  const having = (state: boolean | undefined): string[] =>
    all.filter(({ isCurrent }) => isCurrent === state).map(({ name }) => name);
  return { current: having(true).length, outdated: having(false).length, unreadable: having(undefined).sort() };
}

/** Encrypts every secret with the first key, after which the others can be dropped. Returns how many that changed. */
export async function reencryptSecrets(change: UserChange): Promise<number> {
  const { db, keys } = change;
  requireAdmin(change.actor, 'encrypt the secrets anew');
  let changed = 0;
  for (const secret of await readAll(db)) {
    const opened = openSecret(keys, secret);
    if (!opened || opened.isCurrent) continue;
    const { id, version, updatedAt } = secret;
    const { sealed } = sealSecret(keys, id, opened.data);
    const { count } = updatedAt
      ? await db.secret.updateMany({ where: { id, version }, data: { sealed, updatedAt } })
      : await db.sharedSecret.updateMany({ where: { id, version }, data: { sealed } });
    if (count === 0) throw new StaleError(`Secret ${id} changed meanwhile.`);
    changed++;
  }
  await change.audit({ action: 'reencrypt', kind: 'Secret', name: 'all', after: { changed } });
  return changed;
}
