import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import type { Keys } from '@slipway/service';
import { type SecretData, SlipwayError } from '@slipway/specs';

// Sealed layout: format byte, nonce, authentication tag, ciphertext.
const FORMAT = 1;
const NONCE_END = 1 + 12;
const TAG_END = NONCE_END + 16;

/** `context` is authenticated, so sealed bytes copied into another row do not open. */
export function seal(key: Buffer, context: string, text: string): Uint8Array<ArrayBuffer> {
  const nonce = randomBytes(NONCE_END - 1);
  const cipher = createCipheriv('aes-256-gcm', key, nonce).setAAD(Buffer.from(context));
  const ciphertext = Buffer.concat([cipher.update(text, 'utf8'), cipher.final()]);
  return Buffer.concat([Buffer.of(FORMAT), nonce, cipher.getAuthTag(), ciphertext]);
}

/** Null under any other key. */
export function unseal(key: Buffer, context: string, sealed: Uint8Array): string | null {
  try {
    const decipher = createDecipheriv('aes-256-gcm', key, sealed.subarray(1, NONCE_END), {
      authTagLength: TAG_END - NONCE_END,
    });
    decipher.setAAD(Buffer.from(context)).setAuthTag(sealed.subarray(NONCE_END, TAG_END));
    return Buffer.concat([decipher.update(sealed.subarray(TAG_END)), decipher.final()]).toString('utf8');
  } catch {
    return null;
  }
}

export interface Sealed {
  id: string;
  name: string;
  sealed: Uint8Array;
}

export function sealSecret(
  keys: Keys,
  id: string,
  data: SecretData,
): { keys: string[]; sealed: Uint8Array<ArrayBuffer> } {
  return { keys: Object.keys(data).sort(), sealed: seal(keys.secrets[0], id, JSON.stringify(data)) };
}

/** Null when none of the keys opens it. */
export function openSecret(keys: Keys, { id, sealed }: Sealed): { data: SecretData; isCurrent: boolean } | null {
  for (const [index, key] of keys.secrets.entries()) {
    const text = unseal(key, id, sealed);
    if (text !== null) return { data: JSON.parse(text) as SecretData, isCurrent: index === 0 };
  }
  return null;
}

export function revealSecret(keys: Keys, secret: Sealed): SecretData {
  const opened = openSecret(keys, secret);
  if (opened) return opened.data;
  const fix = 'Restore that key, or set the secret again.';
  throw new SlipwayError(
    'CONFLICT',
    `The secret "${secret.name}" cannot be decrypted: the key it was saved with is gone. ${fix}`,
  );
}

/** A secret's data as the API and the audit log show it. */
export function maskedData({ keys, version }: { keys: string[]; version: number }): SecretData {
  return Object.fromEntries(keys.map((key) => [key, `*** (version ${version})`]));
}
