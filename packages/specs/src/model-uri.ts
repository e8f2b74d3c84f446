/** The URIs that a deployment may name beside those of `uri.ts`: places outside Slipway, from where files are fetched. */
import { badInput, quote } from './errors.ts';
import { normalizePath } from './paths.ts';
import { type ArtifactUri, OUTSIDE_FORMS, parseArtifactUri } from './uri.ts';

/** A `path` is spelled as its place spells it. With `isFolder` the URI ended in a slash, and so names no file. */
export type RemoteUri =
  | { scheme: 's3' | 'gs'; bucket: string; path: string; isFolder: boolean }
  | { scheme: 'https'; url: string }
  | { scheme: 'hf'; repository: string; revision: string; path: string };

export type VolumeUri =
  { scheme: 'pvc'; volume: string; path: string } | { scheme: 'nfs'; server: string; path: string };

export type ModelUri = ArtifactUri | RemoteUri | VolumeUri;

export const isRemoteUri = (uri: ModelUri): uri is RemoteUri => ['s3', 'gs', 'https', 'hf'].includes(uri.scheme);
export const isVolumeUri = (uri: ModelUri): uri is VolumeUri => uri.scheme === 'pvc' || uri.scheme === 'nfs';

const LOGIN_IN_URI =
  'must not hold a login, since members can read it. Put that in a secret, and name it as modelSecret.';

/** Not composed as `normalizePath` would, since a bucket or a disk tells the two Unicode forms of a name apart. */
function checkedPath(path: string, field: string): string {
  normalizePath(path, field);
  return path
    .split('/')
    .filter((segment) => segment !== '' && segment !== '.')
    .join('/');
}

function parseBucket(scheme: 's3' | 'gs', bucket: string, key: string, field: string): RemoteUri {
  if (bucket.includes('@')) throw badInput(field, LOGIN_IN_URI);
  if (!/^[a-z0-9][\w.-]{0,220}[a-z0-9]$/i.test(bucket))
    throw badInput(
      field,
      `must name a bucket, like "${scheme}://models/churn/3". An endpoint goes in the modelSecret.`,
    );
  checkedPath(key, field);
  return { scheme, bucket, path: key.replace(/\/+$/, ''), isFolder: key === '' || key.endsWith('/') };
}

function parseHttps(text: string, field: string): RemoteUri {
  const url = URL.parse(text);
  if (url?.username || url?.password) throw badInput(field, LOGIN_IN_URI);
  if (!url || (url.pathname.endsWith('/') && !url.search))
    throw badInput(field, 'must name one file, like "https://example.com/model.onnx". Pack a folder into an archive.');
  url.hash = '';
  return { scheme: 'https', url: url.href };
}

function parseHub(rest: string, field: string): RemoteUri {
  const [, repository, revision = 'main', path = ''] =
    /^(\w[\w.-]{0,95}\/\w[\w.-]{0,95})(?:@(refs\/pr\/\d+|\w(?:[\w.+-]|%2f){0,254}))?(?:\/(.*))?$/is.exec(rest) ?? [];
  if (!repository)
    throw badInput(field, 'must be like "hf://owner/name", "hf://owner/name@v1.0" or "hf://owner/name@main/onnx".');
  return { scheme: 'hf', repository, revision: decodeURIComponent(revision), path: checkedPath(path, field) };
}

export function parseModelUri(uri: string, field: string): ModelUri {
  const text = uri.trim();
  const [, given = '', rest = ''] = /^([a-z][a-z0-9]*):\/\/(.*)$/is.exec(text) ?? [];
  const [first = '', ...segments] = rest.split('/');
  const path = segments.join('/');
  const scheme = given.toLowerCase();
  switch (scheme) {
    case 's3':
    case 'gs':
      return parseBucket(scheme, first, path, field);
    case 'https':
      return parseHttps(text, field);
    case 'http':
      throw badInput(field, 'must use https://, since a model that was changed on its way could run any code.');
    case 'hf':
      return parseHub(rest, field);
    case 'pvc':
      if (!first) throw badInput(field, 'must name a volume, like "pvc://models/churn/3".');
      return { scheme, volume: first, path: checkedPath(path, field) };
    case 'nfs':
      if (!/^[\w[][\w.:\]-]*$/.test(first))
        throw badInput(field, 'must name a server, like "nfs://files.example.com/exports/churn".');
      // As `mount` spells it, a colon follows the server.
      return { scheme, server: first.replace(/:$/, ''), path: checkedPath(path, field) };
    default:
      if (/^(s3|gs|https|hf|pvc|nfs):/i.test(text))
        throw badInput(field, `${quote(uri)} needs two slashes after its scheme. Use ${OUTSIDE_FORMS}.`);
      return parseArtifactUri(text, field, ` Outside Slipway, use ${OUTSIDE_FORMS}.`);
  }
}
