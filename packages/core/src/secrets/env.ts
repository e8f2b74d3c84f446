import type { Queries, Secret } from '@slipway/db';
import type { Keys } from '@slipway/service';
import { DEFAULT_SECRET_KEY, type Env, type SecretRef } from '@slipway/specs';
import { namesOf, notFound } from '../errors.ts';
import { revealSecret } from './secrets.ts';

export interface SecretUse {
  variable: string;
  secret: Secret;
  key: string;
}

/** The secrets that `env` refers to, or an error for the first reference that leads nowhere. */
export async function findSecretUses(db: Queries, projectId: string, env: Env): Promise<SecretUse[]> {
  const refs = Object.entries(env).filter((entry): entry is [string, SecretRef] => typeof entry[1] !== 'string');
  if (refs.length === 0) return [];
  const secrets = await db.secret.findMany({ where: { projectId } });
  return refs.map(([variable, { secret: name, key = DEFAULT_SECRET_KEY }]) => {
    const field = `env.${variable}`;
    const secret = secrets.find((candidate) => candidate.name === name);
    if (!secret)
      throw notFound('secret', name, { field, options: namesOf(secrets), fix: 'Create it with "slipway secret set".' });
    if (!secret.keys.includes(key))
      throw notFound(`key of the secret "${name}" called`, key, { field, options: secret.keys });
    return { variable, secret, key };
  });
}

/** `env` as a process gets it, and which of its values are secret. */
export async function resolveEnv(
  db: Queries,
  keys: Keys,
  projectId: string,
  env: Env,
): Promise<{ values: Record<string, string>; masked: string[] }> {
  const uses = await findSecretUses(db, projectId, env);
  const revealed = uses.map(({ variable, secret, key }) => [variable, revealSecret(keys, secret)[key] ?? ''] as const);
  const plain = Object.entries(env).filter((entry): entry is [string, string] => typeof entry[1] === 'string');
  return {
    values: Object.fromEntries([...plain, ...revealed]),
    masked: revealed.map(([, value]) => value).filter(Boolean),
  };
}
