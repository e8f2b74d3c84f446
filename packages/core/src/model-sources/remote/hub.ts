/** A model's repository on the Hugging Face hub, or on a mirror of it. All files come from one commit. */
import type { IncomingMessage } from 'node:http';
import { encodePath, quote, type RemoteUri } from '@slipway/specs';
import { z } from 'zod';
import type { ModelLogin } from '../login.ts';
import { allPages, alone, inFolder, type RemoteFile } from './files.ts';
import { withoutDuplicateWeights } from './hub-weights.ts';
import { authorized, rangeFrom, readJson, refusal, succeeded, type Web } from './web.ts';

const SERVICE = 'the Hugging Face hub';

const commitSchema = z.object({ sha: z.string().regex(/^\w+$/) });
const entrySchema = z.object({
  type: z.string(),
  path: z.string(),
  size: z.int().min(0).optional(),
  oid: z.string().optional(),
  lfs: z.object({ oid: z.string() }).nullish(),
});

type HubUri = Extract<RemoteUri, { scheme: 'hf' }>;

/** To someone who may not see a repository the hub says that it is not there, and the other way round. */
function checked(
  answer: IncomingMessage,
  what: string,
  { repository, revision }: HubUri,
  login: ModelLogin,
): IncomingMessage {
  const code = answer.headers['x-error-code'];
  const token = login.authorization ? `the token in the secret "${login.secret}"` : 'a token in the modelSecret';
  if (code === 'GatedRepo')
    throw refusal(`The repository "${repository}" is gated. Accept its terms on the hub, as the owner of ${token}.`);
  if (code === 'RepoNotFound')
    throw refusal(
      `There is no repository "${repository}", or it is private. Then ${token} must be allowed to read it.`,
    );
  if (code === 'RevisionNotFound')
    throw refusal(`The repository "${repository}" has no branch, tag or commit ${quote(revision)}.`);
  return succeeded(answer, what, login);
}

export async function listHub(web: Web, uri: HubUri, login: ModelLogin): Promise<RemoteFile[]> {
  const { repository, revision, path } = uri;
  const get = async (rest: string, what: string, offset = 0): Promise<IncomingMessage> => {
    const answer = await web.request(login.endpoint + rest, {
      headers: { ...authorized(login), ...rangeFrom(offset) },
    });
    return checked(answer, what, uri, login);
  };
  const whole = `repository "${repository}" at ${quote(revision)}`;
  const describe = (within: string): string => `${quote(within)} in the ${whole}`;
  const api = `/api/models/${repository}`;
  const { sha } = await readJson(
    await get(`${api}/revision/${encodeURIComponent(revision)}`, whole),
    commitSchema,
    SERVICE,
  );

  const entries = await allPages(`The ${whole}`, async (query = '?recursive=true&expand=false') => {
    const answer = await get(`${api}/tree/${sha}${query}`, whole);
    // Only the query of the link: a mirror passes on the hub's own address, and the token must stay with the mirror.
    const [, next] = /<[^?>]*(\?[^>]*)>\s*;\s*rel="?next/.exec(String(answer.headers.link)) ?? [];
    return { items: await readJson(answer, z.array(entrySchema), SERVICE), next };
  });
  const files = entries
    .filter(({ type, path: name }) => type === 'file' && name !== '.gitattributes')
    .map(
      ({ path: name, size, oid = sha, lfs }): RemoteFile => ({
        path: name,
        size,
        version: JSON.stringify(['hf', login.endpoint, repository, name, oid]),
        // Of a gated repository the hub blanks the digests for those who may not read it.
        digest: /^[0-9a-f]{64}$/.test(lfs?.oid ?? '') ? `sha256:${lfs?.oid}` : undefined,
        open: (offset) => get(`/${repository}/resolve/${sha}/${encodePath(name)}`, describe(name), offset),
      }),
    );
  const named = files.find((file) => file.path === path);
  return named ? alone(named) : withoutDuplicateWeights(inFolder(files, path, describe(path)));
}
