/** `trigger send`. The signature is all that it needs, so it works where nobody is signed in. */
import { signedHeaders } from '@slipway/core/outgoing/signature';
import { badInput, decodeText, messageOf, nameSchema, SlipwayError, validate } from '@slipway/specs';
import { describeFirings, firingsOfEvent, stateOfAll } from '../kinds/firings.ts';
import { getTrigger } from '../kinds/triggers.ts';
import type { Session } from '../session.ts';
import { nameOf, readInput, STDIN } from '../terminal/input.ts';
import { say } from '../terminal/text.ts';
import { awaitFirings } from '../triggers/waiting.ts';

export const SECRET_VARIABLE = 'SLIPWAY_WEBHOOK_SECRET';

interface SendFlags {
  secretFile?: string;
  id?: string;
  wait?: boolean;
}

const meanings: Record<string, string | undefined> = {
  DUPLICATE: 'An event with this id has come before, so it does not fire again.',
  IGNORED: 'The trigger\'s "when" is false for it, so nothing fired.',
  SKIPPED: 'It gets no run. "slipway get firings" tells why.',
  FAILED: 'Its run could not be started. "slipway get firings" tells why.',
};

const readText = async (file: string): Promise<string> => decodeText(await readInput(file), nameOf(file)).trim();

async function readSecret(file: string | undefined): Promise<string> {
  const secret = file === undefined ? process.env[SECRET_VARIABLE]?.trim() : await readText(file);
  if (secret) return secret;
  if (file !== undefined) throw badInput(nameOf(file), "is empty. It must hold the webhook's secret.");
  throw badInput(SECRET_VARIABLE, "is not set. Put the webhook's secret there, or name a file with --secret-file.");
}

/** The text is sent as it is, since parsing would round its large numbers. */
async function readBody(file: string): Promise<string> {
  const body = await readText(file);
  if (body === '') throw badInput(nameOf(file), 'is empty. For an event without data, send {}.');
  try {
    JSON.parse(body);
  } catch (error) {
    throw badInput(nameOf(file), `is not JSON. ${messageOf(error).replace(/\s+/g, ' ')}.`);
  }
  return body;
}

export async function send(session: Session, name: string, file: string, flags: SendFlags): Promise<void> {
  const { project, output } = session;
  const { secretFile, id = crypto.randomUUID() } = flags;
  validate(nameSchema, name, 'trigger');
  if (!/^[\x21-\x7e]{1,200}$/.test(id)) throw badInput('--id', 'must be 1 to 200 ASCII characters without spaces.');
  if (file === STDIN && secretFile === STDIN) throw badInput('--secret-file', 'cannot be - when the body is.');
  // Whoever cannot wait should hear so before the event is sent.
  if (flags.wait) await getTrigger(session, name);
  const secret = await readSecret(secretFile);
  const body = await readBody(file);
  const state = await session.anonymousClient
    .callWebhook(project, name, body, signedHeaders(secret, id, body))
    .catch((error: unknown) => {
      // The server's own advice is about headers, for senders that sign by themselves.
      if (!messageOf(error).startsWith('There is no such webhook')) throw error;
      const problem = `The secret is wrong, or the project ${project} has no trigger "${name}" with a webhook.`;
      throw new SlipwayError('UNAUTHENTICATED', problem);
    });
  if (flags.wait && state !== 'IGNORED') {
    say([`${id} is ${state}.`, meanings[state]].filter(Boolean).join(' '));
    const firings = await awaitFirings(session, name, await firingsOfEvent(session, name, id));
    if (firings.length === 0) throw new SlipwayError('NOT_FOUND', `The trigger "${name}" has dropped this event.`);
    return output.result({ id, trigger: name, state: stateOfAll(firings), firings }, describeFirings(firings));
  }
  output.result({ id, trigger: name, state }, `${id} ${state}`);
  say(meanings[state] ?? `See what comes of it with "slipway get firings --trigger ${name}".`);
  if (flags.wait || state === 'FAILED') process.exitCode = 1;
}
