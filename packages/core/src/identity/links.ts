import { SlipwayError } from '@slipway/specs';
import type { Core } from '../core.ts';
import { type Mail, sendMail } from '../settings/mail.ts';
import { readSettings } from '../settings/read.ts';
import { hashOf, newCredential } from './credentials.ts';

const DAY_MS = 86_400_000;

export interface Link {
  url: string;
  expiresAt: Date;
}

export interface SentLink extends Link {
  mailedTo: string | null;
  /** Why a mail that was tried did not go. The link works all the same. */
  mailError: string | null;
}

/** The secret is in the fragment, which a browser sends to no server and so to no log. */
export function newLink(page: string, days: number): Link & { hash: string } {
  const secret = newCredential('swl_');
  return { url: `${page}#${secret}`, hash: hashOf(secret), expiresAt: new Date(Date.now() + days * DAY_MS) };
}

export function deadLink(fix: string): SlipwayError {
  return new SlipwayError('NOT_FOUND', `This link has expired, was used already, or was cut short. ${fix}`);
}

/** Mails a link if there is an address and a mail server. `words` is given the installation's name. */
export async function mailLink(
  core: Core,
  { url, expiresAt }: Link,
  to: string | null,
  words: (name: string) => Omit<Mail, 'to'>,
): Promise<SentLink> {
  const unsent = { url, expiresAt, mailedTo: null, mailError: null };
  if (!to || !(await readSettings(core.db)).smtp) return unsent;
  try {
    await sendMail(core, (name) => {
      const { subject, text } = words(name);
      return { to, subject, text: `${text}\n\n${url}\n\nThe link works once, until ${expiresAt.toUTCString()}.\n` };
    });
    return { ...unsent, mailedTo: to };
  } catch (error) {
    if (!(error instanceof SlipwayError)) throw error;
    return { ...unsent, mailError: error.message };
  }
}
