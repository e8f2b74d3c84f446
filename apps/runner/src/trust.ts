import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { RunnerSettings } from '@slipway/compute/runner-settings';
import type { Variables } from '@slipway/compute/variables';

const SYSTEM_BUNDLES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt'];
const READERS = [
  'SSL_CERT_FILE',
  'REQUESTS_CA_BUNDLE',
  'CURL_CA_BUNDLE',
  'AWS_CA_BUNDLE',
  'GIT_SSL_CAINFO',
  'PIP_CERT',
];

/** Points the usual tools at the private CA. Each takes one file in place of its own, so that holds the public ones too. */
export function trustVariables({ caFile, folder }: RunnerSettings): Variables {
  if (!caFile) return {};
  const ofImage = [process.env.SSL_CERT_FILE ?? '', ...SYSTEM_BUNDLES].find(existsSync);
  const known = ofImage
    ? readFileSync(ofImage, 'utf8')
    : process.getBuiltinModule('node:tls').rootCertificates.join('\n');
  const bundle = join(folder, 'ca-bundle.crt');
  writeFileSync(bundle, `${known}\n${readFileSync(caFile, 'utf8')}`);
  return Object.fromEntries(READERS.map((name) => [name, bundle]));
}
