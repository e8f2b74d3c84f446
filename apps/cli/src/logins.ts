import { join } from 'node:path';
import { readRecord, writeRecord } from './private-file.ts';

export interface Login {
  token: string;
  /** Set when `login` made the token, which `logout` then revokes. */
  tokenId?: string;
  project?: string;
}

/** Tokens are kept by address, so that pointing the CLI at another server never sends it this one's token. */
export interface Logins {
  current: string | undefined;
  servers: Record<string, Login | undefined>;
}

const fileIn = (home: string): string => join(home, 'cli.json');

export function readLogins(home: string): Logins {
  const saved = readRecord<Logins>(fileIn(home));
  return { current: saved?.current, servers: saved?.servers ?? {} };
}

/** Makes `url` the server that commands go to. Without a login, it is signed out of. */
export function saveLogin(home: string, url: string, login: Login | undefined): void {
  writeRecord(fileIn(home), { current: url, servers: { ...readLogins(home).servers, [url]: login } });
}
