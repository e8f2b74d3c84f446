import type { RemoteUri } from '@slipway/specs';
import type { ModelLogin } from '../login.ts';
import type { RemoteFile } from './files.ts';
import { listGoogleBucket } from './google.ts';
import { listHttps } from './https.ts';
import { listHub } from './hub.ts';
import type { Web } from './web.ts';

export async function listRemote(web: Web, uri: RemoteUri, login: ModelLogin, hubUrl: string): Promise<RemoteFile[]> {
  if (uri.scheme === 'https') return listHttps(web, uri.url, login);
  if (uri.scheme === 'hf') return listHub(web, uri, { ...login, endpoint: login.endpoint ?? hubUrl });
  if (uri.scheme === 'gs' && !login.accessKey) return listGoogleBucket(web, uri, login);
  // The SDK is slow to load, and most installations never need it.
  const { listS3Bucket } = await import('./s3.ts');
  return listS3Bucket(web, uri, login);
}
