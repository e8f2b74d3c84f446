import { emailSchema, messageOf, SlipwayError, validate } from '@slipway/specs';
import { createTransport } from 'nodemailer';
import type { Actor } from '../access/actor.ts';
import { requireAdmin } from '../access/policy.ts';
import type { Core } from '../core.ts';
import { revealSecret } from '../secrets/cipher.ts';
import { findLogin } from '../secrets/logins.ts';
import { readSettings } from './read.ts';

export interface Mail {
  /** For one that may be sent twice, so that its reader's program shows it once. */
  id?: string;
  to: string;
  subject: string;
  text: string;
}

/** The server will never take this mail for this recipient. */
export class MailRefused extends SlipwayError {}

const PATIENCE_MS = 10_000;

/** `compose` is given the installation's name. Rejects with the mail server's own words. */
export async function sendMail({ db, keys }: Core, compose: (name: string) => Mail): Promise<void> {
  const { name, smtp } = await readSettings(db);
  if (!smtp) throw new SlipwayError('CONFLICT', 'No mail server is set. An administrator can add one in the settings.');
  const login = smtp.secret ? revealSecret(keys, await findLogin(db, 'smtp', smtp.secret, 'smtp.secret')) : null;
  const transport = createTransport({
    host: smtp.host,
    port: smtp.port,
    secure: smtp.security === 'tls',
    requireTLS: smtp.security === 'starttls',
    ignoreTLS: smtp.security === 'none',
    auth: login ? { user: login.username, pass: login.password } : undefined,
    connectionTimeout: PATIENCE_MS,
    greetingTimeout: PATIENCE_MS,
    socketTimeout: PATIENCE_MS,
  });
  const { id, ...mail } = compose(name);
  const message = {
    ...mail,
    from: { name, address: smtp.from },
    messageId: id && `<${id}@${smtp.from.split('@')[1]}>`,
    // Keeps out-of-office replies away.
    headers: { 'Auto-Submitted': 'auto-generated' },
  };
  await transport.sendMail(message).catch((error: unknown) => {
    const { command, responseCode = 0 } = error as { command?: string; responseCode?: number };
    const isFinal = responseCode >= 550 && (command === 'RCPT TO' || command === 'DATA');
    const why = `The mail was not sent through ${smtp.host}:${smtp.port}: ${messageOf(error)}`;
    throw new (isFinal ? MailRefused : SlipwayError)('UNAVAILABLE', why);
  });
}

export async function sendTestMail(core: Core, actor: Actor, address: string): Promise<void> {
  requireAdmin(actor, 'test the mail server');
  const to = validate(emailSchema, address, 'to');
  await sendMail(core, (name) => ({ to, subject: `A test from ${name}`, text: `${name} can send mail.\n` }));
}
