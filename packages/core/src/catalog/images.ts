import type { RegistryLogin } from '@slipway/compute';
import type { Queries } from '@slipway/db';
import { type ImageSpec, SlipwayError } from '@slipway/specs';
import { requireAdmin } from '../access/policy.ts';
import type { Applied } from '../apply/applied.ts';
import type { UserChange } from '../change.ts';
import type { Core } from '../core.ts';
import { revealSecret } from '../secrets/cipher.ts';
import { findLogin, sharedSpecOf } from '../secrets/logins.ts';
import { applyEntry, deleteEntry } from './changes.ts';

/**
 * The shared secret that an image is pulled with. Null where it has none, or names a Secret of the cluster, which only
 * an image without an owner may. A group's own secret never stands in for that.
 */
export async function findPullLogin(
  db: Queries,
  { pullSecret, owner }: Pick<ImageSpec, 'pullSecret' | 'owner'>,
): Promise<string | null> {
  if (!pullSecret) return null;
  if (!owner) {
    const shared = await db.sharedSecret.findUnique({ where: { name: pullSecret } });
    if (!shared || sharedSpecOf(shared).owner) return null;
  }
  return (await findLogin(db, 'registry', pullSecret, 'pullSecret', owner)).name;
}

/** Null too when it cannot be read: the pull then fails in the registry's words, and the workload can still be stopped. */
export async function revealPullLogin(
  { db, keys, log }: Core,
  name: string | null | undefined,
): Promise<RegistryLogin | null> {
  const secret = name && (await db.sharedSecret.findUnique({ where: { name } }));
  if (!secret) return null;
  try {
    const { server = '', username = '', password = '' } = revealSecret(keys, secret);
    return { server, username, password };
  } catch (err) {
    if (!(err instanceof SlipwayError)) throw err;
    log.warn({ err, name }, 'could not read a pull secret');
    return null;
  }
}

export function applyImage(change: UserChange, name: string, spec: ImageSpec): Promise<Applied> {
  return applyEntry(change, 'Image', name, spec, async () => {
    // The user id decides whose files on an NFS or host path volume it may touch.
    if (spec.runAsUser !== undefined) requireAdmin(change.actor, 'set runAsUser');
    await findPullLogin(change.db, spec);
  });
}

export function deleteImage(change: UserChange, name: string): Promise<void> {
  return deleteEntry(change, 'Image', name, { workloads: { spec: { path: ['image'], equals: name } } });
}
