import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

export interface Certificate {
  certificateFile: string;
  keyFile: string;
}

/** A certificate for these addresses, signed by `authority` or else by itself. */
export function makeCertificate(
  folder: string,
  name: string,
  addresses: string[],
  authority?: Certificate,
): Certificate {
  const [certificateFile, keyFile] = [join(folder, `${name}.crt`), join(folder, `${name}.key`)];
  const args = ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '2', '-subj', `/CN=${name}`];
  if (addresses.length > 0) args.push('-addext', `subjectAltName=${addresses.map((each) => `IP:${each}`).join()}`);
  if (authority)
    args.push('-CA', authority.certificateFile, '-CAkey', authority.keyFile, '-addext', 'basicConstraints=CA:FALSE');
  execFileSync('openssl', [...args, '-out', certificateFile, '-keyout', keyFile], { stdio: 'pipe' });
  return { certificateFile, keyFile };
}
