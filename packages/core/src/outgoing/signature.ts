/** Webhooks in both directions are signed as the Standard Webhooks specification has it. */
import { createHmac } from 'node:crypto';

const ENCODED = 'whsec_';

export function signatureOf(secret: string, id: string, timestamp: string, body: string | Buffer): string {
  const key = secret.startsWith(ENCODED) ? Buffer.from(secret.slice(ENCODED.length), 'base64') : secret;
  return `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.`).update(body).digest('base64')}`;
}

export function signedHeaders(secret: string, id: string, body: string): Record<string, string> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  return {
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': signatureOf(secret, id, timestamp, body),
  };
}

/** Names the triggers that led to a request, so that one which comes back to Slipway cannot start a loop. */
export const CHAIN_HEADER = 'slipway-chain';
