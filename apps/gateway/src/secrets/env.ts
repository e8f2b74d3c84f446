import type { Maybe } from '@slipway/core/paging';
import { badInput, type Env } from '@slipway/specs';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { valueType } from '../graphql/define.ts';
import { toRecord } from '../graphql/inputs.ts';

interface EnvVar {
  name: string;
  value?: Maybe<string>;
  secret?: Maybe<string>;
  key?: Maybe<string>;
}

const KEY = 'Which of its keys; `value` unless given.';

export const EnvVarType = valueType<EnvVar>('EnvVar', 'An environment variable: text, or from a secret.', (t) => ({
  name: t.exposeString('name', doc("The variable's name.")),
  value: t.exposeString('value', nullable('Its text; null when it comes from a secret.')),
  secret: t.exposeString('secret', nullable('The secret it comes from.')),
  key: t.exposeString('key', nullable(KEY)),
}));

export const EnvVarInput = builder.inputType('EnvVarInput', {
  description: 'An environment variable. Give `value` or `secret`.',
  fields: (t) => ({
    name: t.string(required("The variable's name.")),
    value: t.string(doc('Its text.')),
    secret: t.string(doc("One of the project's secrets.")),
    key: t.string(doc(KEY)),
  }),
});

export function listEnv(env: Env): EnvVar[] {
  return Object.entries(env)
    .map(([name, value]) => (typeof value === 'string' ? { name, value } : { name, ...value }))
    .sort((left, right) => left.name.localeCompare(right.name));
}

export function toEnv(variables: Maybe<EnvVar[]>): Record<string, unknown> {
  return toRecord('env', variables, ({ name, value, secret, key }) => {
    if (value != null && secret == null && key == null) return [name, value];
    if (value == null && secret != null) return [name, { secret, key }];
    throw badInput(`env.${name}`, 'give either a value, or a secret with an optional key.');
  });
}
