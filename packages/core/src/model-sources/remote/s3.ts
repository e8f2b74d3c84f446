/** S3 and what speaks its protocol. The SDK signs and parses; every connection is made by `Web`. */
import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import {
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  S3Client,
  S3ServiceException,
} from '@aws-sdk/client-s3';
import { quote, type RemoteUri, SlipwayError } from '@slipway/specs';
import type { ModelLogin } from '../login.ts';
import { allPages, fileOrFolder, prefixOf, type RemoteFile } from './files.ts';
import { GOOGLE_STORAGE } from './google.ts';
import { denied, Hiccup, rangeFrom, readDocument, refusal, type Web } from './web.ts';

type BucketUri = Extract<RemoteUri, { bucket: string }>;

interface SignedRequest {
  method: string;
  protocol: string;
  hostname: string;
  port?: number;
  path: string;
  query: Record<string, string>;
  headers: Record<string, string>;
}

async function send(web: Web, request: SignedRequest): Promise<{ response: object }> {
  const { protocol, hostname, port, path, query, headers } = request;
  const search = new URLSearchParams(query).toString().replaceAll('+', '%20');
  const url = `${protocol}//${hostname}${port ? `:${port}` : ''}${path}${search && `?${search}`}`;
  // A redirect would take the session's token along. The SDK follows one to another region by signing anew.
  const answer = await web.request(url, { method: request.method as 'GET' | 'HEAD', headers, staysPut: true });
  const { statusCode = 0 } = answer;
  const isFile = statusCode < 300 && request.method === 'GET' && !('list-type' in query);
  const body = isFile ? answer : Readable.from([await readDocument(answer)]);
  return { response: { statusCode, headers: answer.headers, body } };
}

/** Whatever is left unsaid here the SDK would take from the gateway's own environment, files or metadata service. */
function clientFor(web: Web, endpoint: string | undefined, { accessKey, region = 'us-east-1' }: ModelLogin): S3Client {
  return new S3Client({
    region,
    ...(endpoint && { endpoint, forcePathStyle: true }),
    credentials: accessKey ?? { accessKeyId: '', secretAccessKey: '' },
    ...(!accessKey && { signer: { sign: async (request) => request } }),
    ignoreConfiguredEndpointUrls: true,
    defaultsMode: 'standard',
    useFipsEndpoint: false,
    useDualstackEndpoint: false,
    followRegionRedirects: true,
    maxAttempts: 1,
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { handle: (request: SignedRequest) => send(web, request) },
  });
}

function explain(error: unknown, what: string, bucket: string, login: ModelLogin): unknown {
  if (error instanceof SlipwayError || error instanceof Hiccup || (error as Error).name === 'AbortError') return error;
  const status = (error as Partial<S3ServiceException>).$metadata?.httpStatusCode;
  const code = error instanceof S3ServiceException ? error.name.slice(0, 60) : undefined;
  if (code === 'NoSuchBucket')
    return refusal(`There is no bucket "${bucket}". Check the URI, and the secret's endpoint.`);
  if (code === 'NoSuchKey' || status === 412) return new Hiccup(`${what} changed while it was being fetched.`);
  if (code === 'InvalidObjectState') return refusal(`${what} is archived. Restore it first.`);
  if (status === 401 || status === 403 || code === 'ExpiredToken') return denied(what, code ?? status ?? '', login);
  if (status === undefined) return error;
  const said = code ? `${status} ${code}` : `${status}, and not as S3 does`;
  return refusal(`The request for ${what} was answered with ${said}. Check the secret's endpoint and region.`);
}

/** Google's buckets too, for those who have an HMAC key in place of a service account. */
export function listS3Bucket(web: Web, uri: BucketUri, login: ModelLogin): Promise<RemoteFile[]> {
  const { scheme, bucket: Bucket, path } = uri;
  const endpoint = login.endpoint ?? (scheme === 'gs' ? GOOGLE_STORAGE : undefined);
  const client = clientFor(web, endpoint, login);
  const describe = (key: string): string => `${quote(key)} in the bucket "${Bucket}"`;
  const explaining = <T>(key: string, reply: Promise<T>): Promise<T> =>
    reply.catch((error: unknown) => Promise.reject(explain(error, describe(key), Bucket, login)));

  const fileOf = (Key: string, size: number | undefined, etag: string | undefined): RemoteFile => ({
    path: Key,
    size,
    version: etag && JSON.stringify(['s3', endpoint, Bucket, Key, etag, size]),
    async open(offset) {
      const request = new GetObjectCommand({ Bucket, Key, IfMatch: etag, Range: rangeFrom(offset).range });
      return (await explaining(Key, client.send(request))).Body as unknown as IncomingMessage;
    },
  });

  return fileOrFolder(uri, describe(path), {
    // A refusal of HEAD has no body. The listing that follows it says why.
    find: () =>
      client.send(new HeadObjectCommand({ Bucket, Key: path })).then(
        ({ ContentLength, ETag }) => fileOf(path, ContentLength, ETag),
        (error: unknown) => (error instanceof S3ServiceException ? null : explaining(path, Promise.reject(error))),
      ),
    list: () =>
      allPages(describe(path), async (ContinuationToken) => {
        const request = new ListObjectsV2Command({ Bucket, Prefix: prefixOf(path), ContinuationToken });
        const { Contents = [], NextContinuationToken: next } = await explaining(path, client.send(request));
        return { items: Contents.map(({ Key = '', Size, ETag }) => fileOf(Key, Size, ETag)), next };
      }),
  });
}
