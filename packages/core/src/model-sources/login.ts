/** From a deployment's `modelSecret` to what its URI's place wants to be shown. */
import { createPrivateKey, type KeyObject } from 'node:crypto';
import type { Queries } from '@slipway/db';
import type { Keys } from '@slipway/service';
import { badInput, DEFAULT_SECRET_KEY, type RemoteUri, type SecretData, whyNotWebUrl } from '@slipway/specs';
import { z } from 'zod';
import type { ProjectWithGroup } from '../access/open.ts';
import { namesOf, notFound } from '../errors.ts';
import { revealSecret } from '../secrets/cipher.ts';
import { usableSecrets } from '../secrets/env.ts';

const FIELD = 'modelSecret';

export interface ServiceAccount {
  email: string;
  key: KeyObject;
  tokenUrl: string;
}

/** All of it is missing for a deployment that names no secret. */
export interface ModelLogin {
  secret?: string;
  endpoint?: string | undefined;
  region?: string | undefined;
  accessKey?: { accessKeyId: string; secretAccessKey: string; sessionToken?: string | undefined };
  serviceAccount?: ServiceAccount;
  /** The value of that header. */
  authorization?: string;
}

const wanted: Record<RemoteUri['scheme'], string> = {
  s3: 'accessKeyId and secretAccessKey (type cloud), or only an endpoint',
  gs: 'serviceAccountJson, or accessKeyId and secretAccessKey (type cloud)',
  https: 'token, or username and password',
  hf: 'token, or only an endpoint',
};

/** Google's other kinds of key file tell their reader to open files, run programs or ask the machine's own identity. */
const keyFileSchema = z.object({
  type: z.literal('service_account'),
  client_email: z.string(),
  private_key: z.string(),
  token_uri: z.url().default('https://oauth2.googleapis.com/token'),
});

function readServiceAccount(json: string): ServiceAccount | undefined {
  try {
    const { client_email: email, private_key: pem, token_uri: tokenUrl } = keyFileSchema.parse(JSON.parse(json));
    const key = createPrivateKey(pem);
    return key.asymmetricKeyType === 'rsa' ? { email, key, tokenUrl } : undefined;
  } catch {
    // A parser's message would quote the key.
    return undefined;
  }
}

function loginFrom(scheme: RemoteUri['scheme'], secret: string, data: SecretData): ModelLogin {
  const refuse = (problem: string): Error => badInput(FIELD, `the secret "${secret}" ${problem}`);
  // A value that was read from a file ends with a line break.
  const line = (key: string): string | undefined => data[key]?.trim() || undefined;
  const word = (key: string): string | undefined => {
    if (/[^\x21-\x7e]/.test(line(key) ?? ''))
      throw refuse(`has spaces or other than ASCII in its ${key}. Set it again.`);
    return line(key);
  };
  const endpoint = word('endpoint')?.replace(/\/+$/, '');
  if (endpoint && whyNotWebUrl(endpoint)) throw refuse('must have an endpoint like "https://storage.example.com".');
  const place = { secret, endpoint, region: word('region') };
  if (place.region && !/^[a-z0-9][a-z0-9-]*$/i.test(place.region)) throw refuse('must have a region like "eu-west-1".');

  if (scheme === 's3' || scheme === 'gs') {
    const [json, accessKeyId, secretAccessKey] = [
      line('serviceAccountJson'),
      word('accessKeyId'),
      line('secretAccessKey'),
    ];
    if (scheme === 'gs' && json) {
      const serviceAccount = readServiceAccount(json);
      if (!serviceAccount)
        throw refuse("must have a service account's key file as its serviceAccountJson: the JSON, as Google gave it.");
      return { ...place, serviceAccount };
    }
    if (accessKeyId && secretAccessKey)
      return { ...place, accessKey: { accessKeyId, secretAccessKey, sessionToken: word('sessionToken') } };
  } else {
    const [token, username, password] = [word('token') ?? word(DEFAULT_SECRET_KEY), line('username'), line('password')];
    if (token) return { ...place, authorization: `Bearer ${token}` };
    if (username && password)
      return { ...place, authorization: `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}` };
  }
  const empty = Object.keys(data).find((key) => !line(key));
  if (empty) throw refuse(`has an empty ${empty}. Set it again.`);
  const isOnlyPlace = Object.keys(data).every((key) => key === 'endpoint' || key === 'region');
  if (isOnlyPlace && scheme !== 'https') return place;
  throw refuse(`has the keys ${Object.keys(data).sort().join(', ')}, but ${scheme}:// needs ${wanted[scheme]}.`);
}

/** Only secrets that the project's jobs could read anyway, since whoever writes the URI decides where they are sent. */
export async function findModelLogin(
  db: Queries,
  keys: Keys,
  project: ProjectWithGroup,
  { scheme }: RemoteUri,
  name: string | undefined,
): Promise<ModelLogin> {
  if (name === undefined) return {};
  const secrets = await usableSecrets(db, project);
  const secret = secrets.find((candidate) => candidate.name === name);
  if (secret) return loginFrom(scheme, name, revealSecret(keys, secret));
  throw notFound('secret', name, {
    field: FIELD,
    options: namesOf(secrets),
    fix: 'Create it with "slipway secret set".',
  });
}
