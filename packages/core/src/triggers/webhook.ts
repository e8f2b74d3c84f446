import { createHmac, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { SlipwayError } from '@slipway/specs';
import { transact } from '../change.ts';
import type { Core } from '../core.ts';
import { CHAIN_HEADER, signatureOf } from '../outgoing/signature.ts';
import { revealValue } from '../secrets/env.ts';
import { chainIn, fireOn } from './events.ts';
import { MAX_WAITING, roomFor } from './firings.ts';
import { isActive, triggerSpecOf } from './trigger.ts';

export const MAX_WEBHOOK_BYTES = 1024 * 1024;
const TOLERANCE_SECONDS = 300;
const MAX_NESTING = 100;

export interface WebhookRequest {
  project: string;
  trigger: string;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

export type Receipt = 'ACCEPTED' | 'DUPLICATE' | 'IGNORED' | 'SKIPPED' | 'FAILED';

export const webhookPath = (project: string, trigger: string): string => `/api/hooks/${project}/${trigger}`;

/** The same whether or not there is such a trigger, so that a stranger learns no names. */
const unsigned = (): SlipwayError =>
  new SlipwayError(
    'UNAUTHENTICATED',
    'There is no such webhook, or the signature is wrong. Send webhook-id, webhook-timestamp and webhook-signature, or X-Hub-Signature-256.',
  );

function isSame(given: string, expected: string): boolean {
  const [left, right] = [Buffer.from(given), Buffer.from(expected)];
  return left.length === right.length && timingSafeEqual(left, right);
}

/** Returns what tells this request from a repeat of it. */
function verify(secret: string, { headers, body }: WebhookRequest): string {
  const header = (name: string): string => String(headers[name] ?? '');
  // GitHub signs neither its delivery's id nor a time, so the body's own signature has to stand for the request.
  const ofGitHub = `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`;
  if (isSame(header('x-hub-signature-256'), ofGitHub)) return createHmac('sha256', ofGitHub).digest('hex');

  const [id, timestamp] = [header('webhook-id'), header('webhook-timestamp')];
  const expected = signatureOf(secret, id, timestamp, body);
  if (
    !header('webhook-signature')
      .split(' ')
      .some((given) => isSame(given, expected))
  )
    throw unsigned();
  if (!/^[\x21-\x7e]{1,200}$/.test(id))
    throw new SlipwayError('BAD_USER_INPUT', 'webhook-id must be 1 to 200 ASCII characters without spaces.');
  if (Math.abs(Number(timestamp) - Date.now() / 1000) <= TOLERANCE_SECONDS) return id;
  throw new SlipwayError(
    'UNAUTHENTICATED',
    "webhook-timestamp must be seconds since 1970, within 5 minutes of Slipway's clock.",
  );
}

const isNested = (value: unknown, levels: number): boolean =>
  typeof value === 'object' &&
  value !== null &&
  (levels === 0 || Object.values(value).some((inner) => isNested(inner, levels - 1)));

/** The text is kept, since parsing would round its large numbers. */
function jsonOf(body: Buffer): string {
  try {
    const text = new TextDecoder('utf-8', { fatal: true }).decode(body).trim() || '{}';
    if (!isNested(JSON.parse(text), MAX_NESTING)) return text;
  } catch {
    // Said below.
  }
  throw new SlipwayError('BAD_USER_INPUT', `The body must be JSON in UTF-8, at most ${MAX_NESTING} levels deep.`);
}

export async function receiveWebhook(core: Core, request: WebhookRequest): Promise<Receipt> {
  const found = await core.db.trigger.findFirst({
    where: { name: request.trigger, project: { name: request.project } },
    include: { project: { include: { group: true } } },
  });
  const reference = found && triggerSpecOf(found).event?.webhook;
  if (!found || !reference) throw unsigned();
  const secret = await revealValue(core.db, core.keys, found.project, reference, 'event.webhook').catch(
    (error: unknown) => Promise.reject(error instanceof SlipwayError ? unsigned() : error),
  );
  const id = verify(secret, request);
  const key = `webhook/${id}`;
  const event = `{"id":${JSON.stringify(id)},"body":${jsonOf(request.body)}}`;
  const chain = chainIn(request.headers[CHAIN_HEADER]);

  return transact(core, async (change) => {
    const trigger = await change.db.trigger.findUnique({ where: { id: found.id } });
    if (!trigger || !isActive(trigger)) throw new SlipwayError('CONFLICT', 'The trigger has been killed or deleted.');
    const same = { triggerId: trigger.id, key };
    const hadTurn = { OR: [{ state: 'PENDING' as const }, { startedAt: { not: null } }] };
    if ((await change.db.firing.count({ where: { ...same, ...hadTurn } })) > 0) return 'DUPLICATE';
    // One that got no run may be sent again, once the cause is mended.
    await change.db.firing.deleteMany({ where: { ...same, state: { in: ['SKIPPED', 'FAILED'] }, startedAt: null } });
    // Unlike other events, this one's sender can keep it for later.
    if ((await roomFor(change, trigger)) === 0)
      throw new SlipwayError('RATE_LIMITED', `${MAX_WAITING} earlier events are waiting. Send it again later.`);
    const firings = await fireOn(change, trigger, { key, event, chain });
    if (!firings) return 'IGNORED';
    const state = firings[0]?.state ?? 'DUPLICATE';
    return state === 'DUPLICATE' || state === 'SKIPPED' || state === 'FAILED' ? state : 'ACCEPTED';
  });
}
