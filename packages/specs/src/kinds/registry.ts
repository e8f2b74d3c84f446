import { z } from 'zod';
import { aliasSchema, textSchema } from '../names.ts';
import { descriptionSchema } from './grants.ts';
import { uriSchema } from './project.ts';

/** For cards, descriptions and the values of tags, all of which MLflow lets be long. */
export const longTextSchema = textSchema(100_000);

const keySchema = textSchema(250).min(1);
const tagValueSchema = z.union([longTextSchema, z.number().transform(String), z.boolean().transform(String)], {
  error: 'must be text of up to 100000 characters.',
});
export const tagsSchema = z.record(keySchema, tagValueSchema);

/** What can be said of a version, and changed later. */
export const versionNotesSchema = z.strictObject({
  description: longTextSchema.optional().describe('What is particular to it.'),
  card: longTextSchema.optional().describe('Its model card, in Markdown.'),
  tags: tagsSchema.optional(),
  metrics: z.record(keySchema, z.number()).optional().describe('They come before those that were logged.'),
});
export type VersionNotes = z.infer<typeof versionNotesSchema>;

export const modelSpecSchema = z.strictObject({
  description: longTextSchema.optional().describe('What it is for.'),
  tags: tagsSchema.optional().describe('Its tags stay as they are when this is left out.'),
  uri: uriSchema.optional().describe('Registered as a new version, unless the newest version has the same files.'),
  version: versionNotesSchema.optional().describe('For that version. What is left out stays as it is.'),
  aliases: z.array(aliasSchema).max(100).default([]).describe('Aliases to point at that version.'),
  protectedAliases: z
    .array(aliasSchema)
    .max(100)
    .optional()
    .describe("The aliases whose moves need the approval of a group's admin. They stay as they are when left out."),
});
export type ModelSpec = z.infer<typeof modelSpecSchema>;

export const datasetTagsSchema = z
  .array(
    z.union(
      [
        textSchema(100)
          .trim()
          .regex(/^[^,]+$/, { error: 'must be 1 to 100 characters, without commas.' }),
        z.number().transform(String),
      ],
      { error: 'must be 1 to 100 characters, without commas.' },
    ),
  )
  .max(100);

export const datasetSpecSchema = z
  .strictObject({
    description: descriptionSchema.optional(),
    tags: datasetTagsSchema.default([]).describe('Words to find it by.'),
    source: textSchema(1024).optional().describe('The folder to upload, relative to the manifest.'),
    uri: uriSchema.optional().describe('Stored files, in place of a source.'),
  })
  .refine(({ source, uri }) => source === undefined || uri === undefined, {
    path: ['uri'],
    error: 'must be left out when there is a source.',
  });
export type DatasetSpec = z.infer<typeof datasetSpecSchema>;
