/** Fetches one commit of a repository with the machine's own git. */
import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { buildVariables, type Variables } from '@slipway/compute/variables';
import { MAX_TREE_FILES, type SecretData } from '@slipway/specs';

export const GIT_TIMEOUT_MS = 10 * 60_000;

export interface Remote {
  url: string;
  ref?: string | undefined;
  login: SecretData | null;
}

export interface Checkout {
  folder: string;
  commit: string;
  files: { path: string; executable: boolean }[];
}

/** A login goes through the environment and private files, never through arguments, which other users can list. */
async function variablesFor({ url, login }: Remote, folder: string): Promise<Variables> {
  const config = [['core.symlinks', 'false']];
  const ssh = ['ssh', '-o BatchMode=yes'];
  if (login?.password) {
    const basic = Buffer.from(`${login.username}:${login.password}`).toString('base64');
    config.push([`http.${url}.extraHeader`, `Authorization: Basic ${basic}`]);
  }
  if (login?.sshKey) {
    // OpenSSH refuses a key without its last line ending, or with Windows ones.
    await writeFile(join(folder, 'key'), `${login.sshKey.replaceAll('\r', '').trim()}\n`, { mode: 0o600 });
    await writeFile(join(folder, 'hosts'), `${login.knownHosts}\n`);
    ssh.push(
      '-F /dev/null -i "$LOGIN/key" -o IdentitiesOnly=yes -o StrictHostKeyChecking=yes -o UserKnownHostsFile="$LOGIN/hosts"',
    );
  }
  const entries = config.flatMap(([key, value], index) => [
    [`GIT_CONFIG_KEY_${index}`, key],
    [`GIT_CONFIG_VALUE_${index}`, value],
  ]);
  return {
    ...buildVariables(),
    ...Object.fromEntries(entries),
    GIT_CONFIG_COUNT: String(config.length),
    // Whoever started Slipway may have hooks, filters and saved passwords of their own.
    GIT_CONFIG_GLOBAL: '/dev/null',
    GIT_TERMINAL_PROMPT: '0',
    GIT_SSH_COMMAND: ssh.join(' '),
    LOGIN: folder,
    LC_ALL: 'C',
  };
}

function gitFailure(error: { code?: unknown; killed?: boolean; stderr?: string; message: string }): Error {
  if (error.code === 'ENOENT') return new Error('git is not installed where the gateway runs.');
  if (error.killed) return new Error('git did not finish within ten minutes.');
  const said =
    error.stderr
      ?.replace(/^(fatal|error): /gm, '')
      .replace(/\s+/g, ' ')
      .trim() || error.message;
  return new Error(
    /could not read Username/.test(said) ? 'The server wants a login, or refused the one it was given.' : said,
  );
}

/** Calls `use` with the remote's newest commit, unless that is `known`. The folder is gone afterwards. */
export async function withCheckout(
  remote: Remote,
  known: string | null,
  signal: AbortSignal,
  use: (checkout: Checkout) => Promise<void>,
): Promise<void> {
  const scratch = await mkdtemp(join(tmpdir(), 'slipway-git-'));
  try {
    const options = {
      cwd: scratch,
      env: await variablesFor(remote, scratch),
      signal,
      timeout: GIT_TIMEOUT_MS,
      maxBuffer: 2 ** 27,
    };
    const git = async (...args: string[]): Promise<string> =>
      (await promisify(execFile)('git', args, options).catch((error) => Promise.reject(gitFailure(error)))).stdout;
    const { url, ref } = remote;
    const refs = ref ? [`refs/heads/${ref}`, `refs/tags/${ref}^{}`, `refs/tags/${ref}`] : ['HEAD'];
    // A pattern also matches longer names, such as a working copy's refs/remotes/origin/HEAD.
    const lines = (await git('ls-remote', '--', url, ...refs)).split('\n');
    const [offered] = refs.flatMap((name) => lines.filter((line) => line.endsWith(`\t${name}`)));
    if (!offered) throw new Error(ref ? `The repository has no branch or tag "${ref}".` : 'The repository is empty.');
    if (known && offered.startsWith(known)) return;

    await git('clone', '--quiet', '--depth=1', ...(ref ? [`--branch=${ref}`] : []), '--', url, 'tree');
    const commit = (await git('-C', 'tree', 'rev-parse', 'HEAD')).trim();
    // Links and submodules are left out: they would lead outside the volume.
    const listed = (await git('-C', 'tree', 'ls-files', '--stage', '-z'))
      .split('\0')
      .filter((line) => line.startsWith('100'));
    if (listed.length > MAX_TREE_FILES)
      throw new Error(`It has ${listed.length} files, and may have ${MAX_TREE_FILES}.`);
    const files = listed.map((line) => ({
      path: line.slice(line.indexOf('\t') + 1),
      executable: line.startsWith('100755'),
    }));
    await use({ folder: join(scratch, 'tree'), commit, files });
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
