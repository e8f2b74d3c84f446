import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { SlipwayError } from '@slipway/specs';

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

export function unseal(key: Buffer, context: string, sealed: Uint8Array): string {
  try {
    const decipher = createDecipheriv('aes-256-gcm', key, sealed.subarray(1, NONCE_END), {
      authTagLength: TAG_END - NONCE_END,
    });
    decipher.setAAD(Buffer.from(context)).setAuthTag(sealed.subarray(NONCE_END, TAG_END));
    return Buffer.concat([decipher.update(sealed.subarray(TAG_END)), decipher.final()]).toString('utf8');
  } catch {
    throw new SlipwayError(
      'CONFLICT',
      'A secret cannot be decrypted: the master key is not the one it was saved with. Restore the key, or set the secret again.',
    );
  }
}
