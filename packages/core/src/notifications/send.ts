/** One try at one delivery. */
import type { IncomingMessage } from 'node:http';
import type { Delivery } from '@slipway/db';
import { messageOf, type SecretRef, SlipwayError } from '@slipway/specs';
import type { Core } from '../core.ts';
import { requestOutside } from '../outgoing/request.ts';
import { CHAIN_HEADER, signedHeaders } from '../outgoing/signature.ts';
import { revealValue } from '../secrets/env.ts';
import { MailRefused, sendMail } from '../settings/mail.ts';
import { readSettings } from '../settings/read.ts';
import { asMail, asSlack, asWebhook } from './compose.ts';
import type { Destination, Notice } from './notice.ts';

export interface Result {
  /** REFUSED would be the same another time. */
  outcome: 'DELIVERED' | 'LATER' | 'REFUSED';
  answer: string;
  /** How long the receiver asked to be left alone. */
  restMs?: number;
}

const PATIENCE_MS = 15_000;
const MAX_ANSWER_LENGTH = 200;
const GONE = 410;

async function openingOf(answer: IncomingMessage): Promise<string> {
  try {
    for await (const chunk of answer) return String(chunk).slice(0, MAX_ANSWER_LENGTH);
  } catch {
    // The status has been read, and that is what counts.
  }
  return '';
}

async function postJson({ db }: Core, url: string, body: string, extra: Record<string, string> = {}): Promise<Result> {
  const { allowedAddresses: allowed = [] } = await readSettings(db);
  const headers = { 'content-type': 'application/json', 'user-agent': 'Slipway', ...extra };
  const signal = AbortSignal.timeout(PATIENCE_MS);
  const answer = await requestOutside(url, { method: 'POST', headers, body, signal }, { allowed });
  const status = answer.statusCode ?? 0;
  const opening = await openingOf(answer);
  if (status >= 200 && status < 300) return { outcome: 'DELIVERED', answer: `HTTP ${status}` };
  return {
    outcome: status === GONE ? 'REFUSED' : 'LATER',
    answer: `HTTP ${status} ${opening}`.trim(),
    restMs: (Number(answer.headers['retry-after']) || 0) * 1000,
  };
}

async function sendOrThrow(core: Core, delivery: Delivery, portalUrl: string | undefined): Promise<Result> {
  const { id, projectId, createdAt } = delivery;
  const [to, notice] = [delivery.to as unknown as Destination, delivery.notice as unknown as Notice];
  const reveal = async (reference: SecretRef): Promise<string> => {
    const project = await core.db.project.findUniqueOrThrow({ where: { id: projectId }, include: { group: true } });
    return revealValue(core.db, core.keys, project, reference, to.channel.toLowerCase());
  };
  if (to.channel === 'EMAIL') {
    await sendMail(core, () => ({ id, to: to.address, ...asMail(notice, portalUrl) }));
    return { outcome: 'DELIVERED', answer: 'The mail server took it.' };
  }
  if (to.channel === 'SLACK') {
    const url = await reveal(to);
    const result = await postJson(core, url, JSON.stringify(asSlack(notice, portalUrl)));
    // An error page may repeat the path, which is the secret.
    const { pathname } = new URL(url);
    return pathname.length > 1 ? { ...result, answer: result.answer.replaceAll(pathname, '/***') } : result;
  }
  const body = JSON.stringify(asWebhook(notice, createdAt, portalUrl));
  const chain = notice.chain?.length ? { [CHAIN_HEADER]: notice.chain.join(',') } : undefined;
  return postJson(core, to.url, body, { ...signedHeaders(await reveal(to), id, body), ...chain });
}

function describe(error: unknown): string {
  if (error instanceof AggregateError) return error.errors.map(describe).join('; ');
  const isLate = error instanceof Error && error.name === 'AbortError';
  return isLate ? `There was no answer within ${PATIENCE_MS / 1000} seconds.` : messageOf(error);
}

/** Never rejects. */
export function send(core: Core, delivery: Delivery, portalUrl: string | undefined): Promise<Result> {
  return sendOrThrow(core, delivery, portalUrl).catch((error: unknown) => {
    const isAddressWrong = error instanceof SlipwayError && ['FORBIDDEN', 'BAD_USER_INPUT'].includes(error.code);
    return { outcome: isAddressWrong || error instanceof MailRefused ? 'REFUSED' : 'LATER', answer: describe(error) };
  });
}
