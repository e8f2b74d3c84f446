import { z } from 'zod';
import { looseNameSchema, nameSchema, textSchema } from '../names.ts';

const variableSchema = z
  .string()
  .regex(/^[A-Za-z_][A-Za-z0-9_]{0,254}$/, {
    error: 'is not a variable name. Use letters, digits and underscores, not starting with a digit.',
  })
  .refine((name) => !name.startsWith('SLIPWAY_'), {
    error: 'is reserved: names starting with SLIPWAY_ are set for you.',
  });

export const secretRefSchema = z.strictObject({ secret: nameSchema, key: looseNameSchema.optional() });
export type SecretRef = z.infer<typeof secretRefSchema>;

const valueSchema = z.union(
  [textSchema(32_768), z.number().transform(String), z.boolean().transform(String), secretRefSchema],
  {
    error: 'must be text, or { secret: <name> } to take it from a secret.',
  },
);

export const envSchema = z
  .record(variableSchema, valueSchema)
  .describe('Environment variables: text, or { secret, key }.');
export type Env = z.infer<typeof envSchema>;
