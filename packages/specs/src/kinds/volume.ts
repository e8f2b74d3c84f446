import { z } from 'zod';
import { nameSchema, textSchema } from '../names.ts';
import { durationSchema, storageSchema, toBytes, toSeconds } from '../quantities.ts';
import { descriptionSchema, grantsSchema } from './grants.ts';
import { objectNameSchema } from './scheduling.ts';

/** What a cluster is asked for when it must provide the disk. */
export const claimFields = {
  size: storageSchema.refine((size) => !(toBytes(size) < 2 ** 20), {
    error: 'must be at least 1Mi. A bare number counts bytes: write "10Gi" for ten gibibytes.',
  }),
  storageClass: objectNameSchema.optional().describe("The cluster's default when left out."),
  accessMode: z
    .enum(['ReadWriteMany', 'ReadWriteOnce'])
    .optional()
    .describe('ReadWriteMany by default. ReadWriteOnce suits a cluster of one node.'),
};

const absolutePathSchema = textSchema(1024).refine(
  (path) => /^\/[^\r\n]*$/.test(path) && !path.split('/').includes('..'),
  { error: 'must be an absolute path without "..", like "/data/images".' },
);

const gitUrlSchema = z
  .string()
  .regex(/^((https?|ssh|file):\/\/[^\s-]\S*|\w[\w.-]*@\w[\w.-]*:[^\s-]\S*)$/, {
    error: 'must be an address like "https://example.com/team/data.git" or "git@example.com:team/data.git".',
  })
  .max(2048)
  .refine((url) => !/^https?:\/\/[^/]*@/.test(url), {
    error: 'must not hold a login, since members can read it. Put that in a shared secret of type git.',
  });

const common = { description: descriptionSchema.optional(), groups: grantsSchema.optional() };
const writable = {
  ...common,
  writableBy: z.array(nameSchema).max(1000).optional().describe('The groups that may write. The rest only read.'),
};

const variants = [
  z.strictObject({ type: z.literal('persistent'), ...claimFields, ...writable }),
  z.strictObject({
    type: z.literal('nfs'),
    server: z.string().regex(/^[\w[][\w.:\]-]{0,252}$/, { error: 'must be a host name or an IP address.' }),
    path: absolutePathSchema,
    ...writable,
  }),
  z.strictObject({ type: z.literal('hostPath'), path: absolutePathSchema, ...writable }),
  z.strictObject({
    type: z.literal('git'),
    url: gitUrlSchema,
    ref: z
      .string({ error: 'must be text. Quote it, like "1.10".' })
      .regex(/^\w[\w./+-]{0,254}$/, { error: 'must be the name of a branch or a tag.' })
      .optional()
      .describe("A branch or a tag; the repository's default branch when left out."),
    secret: nameSchema.optional().describe('A shared secret of type git.'),
    interval: durationSchema
      .refine((interval) => !(toSeconds(interval) < 10), { error: 'must be at least 10s.' })
      .default('10m')
      .describe('How often to look for new commits.'),
    ...common,
  }),
  z.strictObject({
    type: z.literal('env'),
    env: z
      .record(
        z.string().regex(/^[\w-]{1,128}$/, { error: 'must be letters, digits, hyphens and underscores.' }),
        textSchema(32_768),
      )
      .describe('Each becomes the variable <VOLUME>_<KEY>, in capitals.'),
    ...common,
  }),
] as const;

export const volumeTypes = variants.map((variant) => variant.shape.type.value);

export const volumeSpecSchema = z.discriminatedUnion('type', variants, {
  error: ({ code }) => (code === 'invalid_union' ? `must be one of: ${volumeTypes.join(', ')}.` : undefined),
});
export type VolumeSpec = z.infer<typeof volumeSpecSchema>;
export type VolumeOf<Type extends VolumeSpec['type']> = Extract<VolumeSpec, { type: Type }>;

export function variableOfVolume(volume: string, key: string): string {
  return `${volume}_${key}`.toUpperCase().replaceAll('-', '_').replace(/^\d/, '_$&');
}
