import { badInput, quote } from '@slipway/specs/errors';

const SETTING = 'SLIPWAY_STORAGE_URL';
const OPTIONS = ['endpoint', 'region', 'credentials', 'createBucket'];

export interface S3Location {
  bucket: string;
  /** Empty, or ending in a slash. */
  prefix: string;
  createBucket: boolean;
  region: string;
  endpoint: string | undefined;
  /** Undefined leaves the search to the SDK, which may ask the cloud's metadata service. */
  credentials: { accessKeyId: string; secretAccessKey: string; sessionToken?: string } | undefined;
}

function credentialsFor(choice: string | null, env: NodeJS.ProcessEnv): S3Location['credentials'] {
  if (choice === 'ambient') return undefined;
  if (choice !== null) throw badInput(SETTING, `credentials is ${quote(choice)}, but can only be "ambient".`);
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey, AWS_SESSION_TOKEN: token } = env;
  if (accessKeyId && secretAccessKey) return { accessKeyId, secretAccessKey, sessionToken: token || undefined };
  const fix = "Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or add ?credentials=ambient to use the machine's role.";
  throw badInput(SETTING, `names a bucket, but no credentials. ${fix}`);
}

/** Reads `s3://bucket/prefix?endpoint=…&region=…`. */
export function parseS3Url(text: string, env: NodeJS.ProcessEnv): S3Location {
  const { hostname: bucket, pathname, searchParams, username } = new URL(text);
  if (!bucket || username) throw badInput(SETTING, 'must be like s3://bucket/prefix, with no credentials in it.');
  const unknown = [...searchParams.keys()].find((name) => !OPTIONS.includes(name));
  if (unknown) throw badInput(SETTING, `has no option ${quote(unknown)}. Choose from: ${OPTIONS.join(', ')}.`);
  const endpoint = searchParams.get('endpoint') ?? undefined;
  if (endpoint !== undefined && !/^https?:$/.test(URL.parse(endpoint)?.protocol ?? '')) {
    throw badInput(SETTING, `endpoint is ${quote(endpoint)}, but must be like https://s3.example.com.`);
  }
  const folders = decodeURIComponent(pathname).split('/').filter(Boolean);
  return {
    bucket,
    prefix: folders.map((folder) => `${folder}/`).join(''),
    createBucket: searchParams.get('createBucket') === 'true',
    region: searchParams.get('region') || env.AWS_REGION || 'us-east-1',
    endpoint,
    credentials: credentialsFor(searchParams.get('credentials'), env),
  };
}
