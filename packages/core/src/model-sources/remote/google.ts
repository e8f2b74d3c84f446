/** Google Cloud Storage, by its JSON API. Google's own client makes its own connections, past the address guard. */
import type { IncomingMessage } from 'node:http';
import { quote, type RemoteUri } from '@slipway/specs';
import { SignJWT } from 'jose';
import { z } from 'zod';
import type { ModelLogin, ServiceAccount } from '../login.ts';
import { allPages, fileOrFolder, prefixOf, type RemoteFile } from './files.ts';
import { denied, Hiccup, rangeFrom, readJson, refusal, succeeded, type Web } from './web.ts';

export const GOOGLE_STORAGE = 'https://storage.googleapis.com';
const SERVICE = 'Google Cloud Storage';
const READ_ONLY = 'https://www.googleapis.com/auth/devstorage.read_only';

const tokenSchema = z.object({
  access_token: z.string().regex(/^[\x21-\x7e]+$/),
  expires_in: z.number().default(3600),
});
const objectSchema = z.object({
  name: z.string(),
  size: z.coerce.number().int().min(0),
  generation: z.coerce.string().regex(/^\d+$/),
  contentEncoding: z.string().optional(),
});
const pageSchema = z.object({ items: z.array(objectSchema).default([]), nextPageToken: z.string().optional() });

async function signIn(web: Web, account: ServiceAccount, login: ModelLogin): Promise<z.infer<typeof tokenSchema>> {
  const assertion = await new SignJWT({ scope: READ_ONLY })
    .setProtectedHeader({ alg: 'RS256', typ: 'JWT' })
    .setIssuer(account.email)
    .setAudience(account.tokenUrl)
    .setIssuedAt()
    .setExpirationTime('10m')
    .sign(account.key);
  const answer = await web.request(account.tokenUrl, {
    method: 'POST',
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    body: new URLSearchParams({ grant_type: 'urn:ietf:params:oauth:grant-type:jwt-bearer', assertion }).toString(),
    staysPut: true,
  });
  if (answer.statusCode === 200) return readJson(answer, tokenSchema, "Google's sign-in");
  answer.destroy();
  throw denied(`the service account ${quote(account.email)}`, answer.statusCode ?? 0, login);
}

/** Gives the headers of each request. A large model outlasts a token. */
function authorizer(web: Web, login: ModelLogin): () => Promise<Record<string, string>> {
  let [authorization, renewAt] = ['', 0];
  return async (): Promise<Record<string, string>> => {
    if (!login.serviceAccount) return {};
    if (Date.now() >= renewAt) {
      const { access_token: token, expires_in: seconds } = await signIn(web, login.serviceAccount, login);
      [authorization, renewAt] = [`Bearer ${token}`, Date.now() + (seconds * 1000) / 2];
    }
    return { authorization };
  };
}

export function listGoogleBucket(
  web: Web,
  uri: Extract<RemoteUri, { bucket: string }>,
  login: ModelLogin,
): Promise<RemoteFile[]> {
  const { bucket, path } = uri;
  const objects = `${login.endpoint ?? GOOGLE_STORAGE}/storage/v1/b/${bucket}/o`;
  const authorize = authorizer(web, login);
  const describe = (name: string): string => `${quote(name)} in the bucket "${bucket}"`;
  const get = async (rest: string, offset = 0): Promise<IncomingMessage> =>
    web.request(objects + rest, { headers: { ...(await authorize()), ...rangeFrom(offset) } });

  const fileOf = ({ name, size, generation, contentEncoding }: z.infer<typeof objectSchema>): RemoteFile => ({
    path: name,
    // Google unpacks what was uploaded with that encoding, and lists the packed size.
    size: contentEncoding === 'gzip' ? undefined : size,
    version: JSON.stringify(['gs', objects, name, generation]),
    async open(offset) {
      const answer = await get(`/${encodeURIComponent(name)}?alt=media&generation=${generation}`, offset);
      if (answer.statusCode !== 404) return succeeded(answer, describe(name), login);
      answer.destroy();
      throw new Hiccup(`${describe(name)} changed while it was being fetched.`);
    },
  });

  return fileOrFolder(uri, describe(path), {
    async find() {
      const answer = await get(`/${encodeURIComponent(path)}`);
      if (answer.statusCode === 200) return fileOf(await readJson(answer, objectSchema, SERVICE));
      answer.destroy();
      return null;
    },
    list: () =>
      allPages(describe(path), async (token) => {
        const page = token ? `&pageToken=${encodeURIComponent(token)}` : '';
        const answer = await get(`?prefix=${encodeURIComponent(prefixOf(path))}${page}`);
        if (answer.statusCode === 404) throw refusal(`There is no bucket "${bucket}". Check the URI.`);
        const { items, nextPageToken } = await readJson(succeeded(answer, describe(path), login), pageSchema, SERVICE);
        return { items: items.map(fileOf), next: nextPageToken };
      }),
  });
}
