import { DEFAULT_SECRET_KEY } from '@slipway/specs/defaults';
import type { Env, SecretRef } from '@slipway/specs/kinds/env';

/** One variable in a form. From a secret, `value` is `name` or `name:key`, as the CLI spells it. */
export interface EnvRow {
  id: string;
  name: string;
  from: 'text' | 'secret';
  value: string;
}

interface EnvVar {
  name: string;
  value?: string | null;
  secret?: string | null;
  key?: string | null;
}

export function secretReference(secret: string, key: string | null | undefined): string {
  return key && key !== DEFAULT_SECRET_KEY ? `${secret}:${key}` : secret;
}

/** The manifest's form of what `secretReference` gives. */
export function toSecretRef(reference: string): SecretRef {
  const [secret = '', key] = reference.split(':');
  return { secret, key };
}

export const referenceOf = (ref: SecretRef | undefined): string => (ref ? secretReference(ref.secret, ref.key) : '');

export function fromEnvSpec(env: Env = {}): EnvRow[] {
  return toEnvRows(
    Object.entries(env).map(([name, value]) => (typeof value === 'string' ? { name, value } : { name, ...value })),
  );
}

export function toEnvRows(env: EnvVar[]): EnvRow[] {
  return env.map(({ name, value, secret, key }) =>
    secret
      ? { id: name, name, from: 'secret', value: secretReference(secret, key) }
      : { id: name, name, from: 'text', value: value ?? '' },
  );
}

export function toEnvInput(rows: EnvRow[]): EnvVar[] {
  return rows.map(({ name, from, value }) => {
    const [secret, key] = value.split(':');
    return from === 'text' ? { name: name.trim(), value } : { name: name.trim(), secret, key };
  });
}

export function toEnvSpec(rows: EnvRow[]): Record<string, unknown> {
  return Object.fromEntries(toEnvInput(rows).map(({ name, value, secret, key }) => [name, value ?? { secret, key }]));
}

export function toEnvFlags(rows: EnvRow[]): string[] {
  return rows.flatMap(({ name, from, value }) => [
    from === 'text' ? '--env' : '--secret-env',
    `${name.trim()}=${value}`,
  ]);
}
