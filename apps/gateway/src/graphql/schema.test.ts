import { buildSchema } from 'graphql';
import { expect, it } from 'vitest';
import { guardSchema } from './guard.ts';
import { schema } from './schema.ts';

it('describes every type, field, argument and value', () => {
  const bare = Object.values(schema.getTypeMap())
    .filter(({ name }) => !name.startsWith('__'))
    .flatMap((type) => {
      const members = [...Object.values(type.getFields?.() ?? {}), ...(type.getValues?.() ?? [])];
      const all = [type, ...members, ...members.flatMap((member) => member.args ?? [])];
      return all.filter(({ description }) => !description).map(({ name }) => `${type.name}: ${name}`);
    });
  expect(bare).toEqual([]);
});

it('is not served with an entry point or a type that declares no rule', () => {
  expect(() => guardSchema(buildSchema('type Query { open: Int }'))).toThrow('Query.open does not say');
  expect(() => guardSchema(buildSchema('type Thing { id: ID }'))).toThrow('Thing does not say');
});
