import { readFileSync } from 'node:fs';
import { buildSchema, printSchema } from 'graphql';
import { expect, it } from 'vitest';
import { guardSchema } from './guard.ts';
import { schema } from './schema.ts';

it('matches schema.graphql, which "npm run generate" writes', () => {
  const committed = readFileSync(new URL('../../../../schema.graphql', import.meta.url), 'utf8');
  expect(committed).toBe(`${printSchema(schema)}\n`);
});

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
