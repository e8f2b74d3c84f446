import { z } from 'zod';
import { looseNameSchema, textSchema } from '../names.ts';
import { type SecretType, secretShapes, secretTypes } from '../secret-types.ts';
import { suggest } from '../suggest.ts';
import { descriptionSchema, grantsSchema, hasOneAudience, ONE_AUDIENCE, ownerSchema } from './grants.ts';

export type SecretData = Record<string, string>;

const typeSchema = z.enum(secretTypes).default('opaque').describe('Decides which keys it must have.');

const dataSchema = z
  .record(looseNameSchema, textSchema(65_536))
  .refine((data) => Object.keys(data).length > 0, { error: 'needs at least one key, like { value: "..." }.' })
  .describe('The values, by key. They can be used but never read back.');

function checkKeys(
  { type, data }: { type: SecretType; data?: SecretData | undefined },
  context: z.RefinementCtx,
): void {
  if (type === 'opaque' || !data) return;
  const { needs, optional } = secretShapes[type];
  const known: string[] = [...needs.flat(), ...optional];
  for (const key of Object.keys(data).filter((given) => !known.includes(given))) {
    const message = `is not a key of a ${type} secret. ${suggest(key, known)}`.trim();
    context.addIssue({ code: 'custom', path: ['data', key], message });
  }
  if (needs.some((keys) => keys.every((key) => data[key]))) return;
  const choices = needs.map((keys) => keys.join(' and ')).join(', or ');
  context.addIssue({ code: 'custom', path: ['data'], message: `a ${type} secret needs ${choices}.` });
}

export const secretSpecSchema = z.strictObject({ type: typeSchema, data: dataSchema }).superRefine(checkKeys);
export type SecretSpec = z.infer<typeof secretSpecSchema>;

export const sharedSecretSpecSchema = z
  .strictObject({
    description: descriptionSchema.optional(),
    type: typeSchema,
    data: dataSchema.optional().describe('The values, by key. When left out, those it has are kept.'),
    groups: grantsSchema.optional(),
    owner: ownerSchema.optional(),
  })
  .refine(hasOneAudience, ONE_AUDIENCE)
  .superRefine(checkKeys);
export type SharedSecretSpec = z.infer<typeof sharedSecretSpecSchema>;
