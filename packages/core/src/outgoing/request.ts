import { request as http, type IncomingMessage } from 'node:http';
import { request as https } from 'node:https';
import { SlipwayError, whyNotWebUrl } from '@slipway/specs';
import { type AddressPolicy, admitAddresses } from './policy.ts';

export interface Outgoing {
  method: 'GET' | 'HEAD' | 'POST';
  /** In lowercase. `authorization` does not follow a redirect to another origin. */
  headers: Record<string, string>;
  body?: string;
  /** Answers with the redirect itself. For a request whose credentials are in its body or in other headers. */
  staysPut?: boolean;
  signal: AbortSignal;
}

const MAX_REDIRECTS = 5;
/** The others would turn a POST into a GET, and its message would be lost while looking delivered. */
const KEEPING_METHOD = [307, 308];
const ALL_REDIRECTS = [301, 302, 303, ...KEEPING_METHOD];

async function requestOnce(
  url: URL,
  { method, headers, body, signal }: Outgoing,
  policy: AddressPolicy,
): Promise<IncomingMessage> {
  const addresses = await admitAddresses(url, policy);
  return new Promise((resolve, reject) => {
    (url.protocol === 'https:' ? https : http)(url, {
      method,
      headers,
      signal,
      agent: false,
      // The very addresses that were judged: a second look-up could give others.
      lookup: (_, { all }, give) => give(null, all ? addresses : (addresses[0]?.address ?? ''), addresses[0]?.family),
    })
      .on('response', resolve)
      .on('error', reject)
      // All that is heard of an answer which switches protocols.
      .on('close', () => reject(new Error('The connection closed without an answer.')))
      .end(body);
  });
}

/** A request to an address that a user gave. The caller reads or destroys the answer. Errors never hold the URL's path. */
export async function requestOutside(
  address: string,
  outgoing: Outgoing,
  policy: AddressPolicy,
): Promise<IncomingMessage> {
  for (let [target, redirects] = [address, 0]; redirects <= MAX_REDIRECTS; redirects++) {
    const problem = whyNotWebUrl(target);
    if (problem) throw new SlipwayError('BAD_USER_INPUT', `The ${redirects ? 'redirect' : 'address'} ${problem}`);
    const url = new URL(target);
    const { authorization: _, ...harmless } = outgoing.headers;
    const headers = url.origin === new URL(address).origin ? outgoing.headers : harmless;
    const answer = await requestOnce(url, { ...outgoing, headers }, policy);
    const { location } = answer.headers;
    const followed = outgoing.method === 'POST' ? KEEPING_METHOD : ALL_REDIRECTS;
    if (!location || outgoing.staysPut || !followed.includes(answer.statusCode ?? 0)) return answer;
    answer.destroy();
    target = URL.parse(location, url)?.href ?? '';
    if (url.protocol === 'https:' && target.startsWith('http:'))
      throw new SlipwayError('FORBIDDEN', `${url.host} redirects from https to http, which is not followed.`);
  }
  throw new SlipwayError('BAD_USER_INPUT', `There were more than ${MAX_REDIRECTS} redirects.`);
}
