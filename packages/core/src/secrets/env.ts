import type { Queries } from '@slipway/db';
import type { Keys } from '@slipway/service';
import { badInput, DEFAULT_SECRET_KEY, type Env, isForWorkloads, isGrantedTo, type SecretRef } from '@slipway/specs';
import type { ProjectWithGroup } from '../access/open.ts';
import { namesOf, notFound } from '../errors.ts';
import { revealSecret, type Sealed } from './cipher.ts';
import { sharedSpecOf } from './logins.ts';

export interface SecretUse {
  variable: string;
  secret: Sealed & { version: number };
  key: string;
  /** How a workload lists it among its secrets. */
  reference: string;
}

export const sharedReference = (name: string): string => `shared/${name}`;

/** The project's own come first, so they win over a shared one of the same name. */
export async function usableSecrets(
  db: Queries,
  { id, group }: ProjectWithGroup,
): Promise<(SecretUse['secret'] & { keys: string[]; reference: string })[]> {
  const own = await db.secret.findMany({ where: { projectId: id } });
  const shared = (await db.sharedSecret.findMany()).filter((secret) => {
    const spec = sharedSpecOf(secret);
    return isForWorkloads(spec.type) && isGrantedTo(spec, group.name);
  });
  return [
    ...own.map((secret) => ({ ...secret, reference: secret.name })),
    ...shared.map((secret) => ({ ...secret, reference: sharedReference(secret.name) })),
  ];
}

type Usable = Awaited<ReturnType<typeof usableSecrets>>;

function pick(
  secrets: Usable,
  { secret: name, key = DEFAULT_SECRET_KEY }: SecretRef,
  field: string,
): Omit<SecretUse, 'variable'> {
  const secret = secrets.find((candidate) => candidate.name === name);
  if (!secret)
    throw notFound('secret', name, { field, options: namesOf(secrets), fix: 'Create it with "slipway secret set".' });
  if (!secret.keys.includes(key))
    throw notFound(`key of the secret "${name}" called`, key, { field, options: secret.keys });
  return { secret, key, reference: secret.reference };
}

/** The secrets that `env` refers to, or an error for the first reference that leads nowhere. */
export async function findSecretUses(db: Queries, project: ProjectWithGroup, env: Env): Promise<SecretUse[]> {
  const refs = Object.entries(env).filter((entry): entry is [string, SecretRef] => typeof entry[1] !== 'string');
  if (refs.length === 0) return [];
  const secrets = await usableSecrets(db, project);
  return refs.map(([variable, ref]) => ({ variable, ...pick(secrets, ref, `env.${variable}`) }));
}

export async function findSecretValue(
  db: Queries,
  project: ProjectWithGroup,
  ref: SecretRef,
  field: string,
): Promise<Omit<SecretUse, 'variable'>> {
  return pick(await usableSecrets(db, project), ref, field);
}

/** For Slipway's own use, as a key or an address. Without the line break that a file ends with, and never empty. */
export async function revealValue(
  db: Queries,
  keys: Keys,
  project: ProjectWithGroup,
  ref: SecretRef,
  field: string,
): Promise<string> {
  const { secret, key } = await findSecretValue(db, project, ref, field);
  const value = revealSecret(keys, secret)[key]?.trim();
  if (!value) throw badInput(field, `the secret "${ref.secret}" is empty.`);
  return value;
}

/** `env` as a process gets it, and which of its values are secret. */
export async function resolveEnv(
  db: Queries,
  keys: Keys,
  project: ProjectWithGroup,
  env: Env,
): Promise<{ values: Record<string, string>; masked: string[] }> {
  const uses = await findSecretUses(db, project, env);
  const revealed = uses.map(({ variable, secret, key }) => [variable, revealSecret(keys, secret)[key] ?? ''] as const);
  const plain = Object.entries(env).filter((entry): entry is [string, string] => typeof entry[1] === 'string');
  return {
    values: Object.fromEntries([...plain, ...revealed]),
    masked: revealed.map(([, value]) => value).filter(Boolean),
  };
}
