import SchemaBuilder from '@pothos/core';
import { badInput } from '@slipway/specs';
import { valueFromASTUntyped } from 'graphql';
import type { Context } from './context.ts';

interface Shape {
  Context: Context;
  DefaultFieldNullability: false;
  Scalars: {
    ID: { Input: string; Output: string };
    DateTime: { Input: never; Output: Date };
    JSON: { Input: unknown; Output: unknown };
  };
}

export type Types = PothosSchemaTypes.ExtendDefaultTypes<Shape>;

export const builder = new SchemaBuilder<Shape>({ defaultFieldNullability: false });

builder.queryType({ description: 'What can be read. What the caller may not see is reported as NOT_FOUND.' });
builder.mutationType({ description: 'What can be changed. A mutation that fails has changed nothing.' });
builder.subscriptionType({ description: 'Live updates: POST to /graphql with `Accept: text/event-stream`.' });

builder.scalarType('DateTime', {
  description: 'A moment in ISO 8601, in UTC.',
  serialize: (moment) => moment.toISOString(),
  parseValue() {
    throw badInput('DateTime', 'is not taken as input.');
  },
});
builder.scalarType('JSON', {
  description: 'Any JSON value.',
  serialize: (value) => value,
  parseValue: (value) => value,
  parseLiteral: (node, variables) => valueFromASTUntyped(node, variables),
});

// Short forms of field options, since every field has a description.
export const doc = (description: string): { description: string } => ({ description });
export const nullable = (description: string): { description: string; nullable: true } => ({
  description,
  nullable: true,
});
export const required = (description: string): { description: string; required: true } => ({
  description,
  required: true,
});

export function enumValues<Name extends string>(described: Record<Name, string>) {
  const entries = Object.entries<string>(described).map(([value, description]) => [value, { value, description }]);
  return Object.fromEntries(entries) as { [Value in Name]: { value: Value; description: string } };
}
