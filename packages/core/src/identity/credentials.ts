import { hash, randomBytes } from 'node:crypto';

/** A token, or the secret part of a link. The prefix tells which to whoever finds one. */
export function newCredential(prefix: string): string {
  return prefix + randomBytes(32).toString('base64url');
}

export function hashOf(credential: string): string {
  return hash('sha256', credential);
}
