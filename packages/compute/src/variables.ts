import { delimiter } from 'node:path';

export type Variables = Record<string, string>;

const MACHINE = /^(PATH|LANG|LANGUAGE|LC_[A-Z]+|TZ|USER|LOGNAME|LD_LIBRARY_PATH|OPENBLAS_(CORETYPE|L2_SIZE))$/;
/** See ProcessTree. */
const MARK = /^SLIPWAY_TREE$/;
const CERTIFICATES = /^(SSL_CERT_(FILE|DIR)|(REQUESTS|CURL|AWS)_CA_BUNDLE|NODE_EXTRA_CA_CERTS|GIT_SSL_CAINFO)$/;
const INSTALLERS = /^(HOME|TMPDIR|NETRC|(XDG|UV|PIP|PYENV|ASDF|MISE)_\w+)$/;
const PROXIES = /^(https?|all|no)_proxy$/i;

function pick(env: NodeJS.ProcessEnv, allowed: RegExp[]): Variables {
  const picked: Variables = {};
  for (const [name, value] of Object.entries(env)) {
    if (value !== undefined && allowed.some((pattern) => pattern.test(name))) picked[name] = value;
  }
  // npm puts the tools of the package that it runs on PATH.
  const folders = (picked.PATH ?? '/usr/local/bin:/usr/bin:/bin').split(delimiter);
  picked.PATH = folders
    .filter((folder) => folder.startsWith('/') && !folder.includes('/node_modules/'))
    .join(delimiter);
  return picked;
}

/** What a user's command inherits: facts about the machine, and nothing that could hold a credential. */
export function commandVariables(env: NodeJS.ProcessEnv = process.env): Variables {
  return pick(env, [MACHINE, MARK, CERTIFICATES]);
}

/** What the build of an environment inherits. Addresses of indexes and proxies may hold passwords. */
export function buildVariables(env: NodeJS.ProcessEnv = process.env): Variables {
  return pick(env, [MACHINE, MARK, CERTIFICATES, INSTALLERS, PROXIES]);
}
