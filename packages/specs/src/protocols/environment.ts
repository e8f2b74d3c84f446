/** How a model server's Python environment follows its model, and what the runner reports of the result. */
import { z } from 'zod';
import { textSchema } from '../names.ts';

export interface FollowedRequirements {
  /** What the server itself cannot do without. */
  needs: string[];
  /** The deployment's own requirements, in place of those in the model's files. They are met, or it fails. */
  given: string[] | null;
  /** Packages that a model's files may name and that serving it does not need. */
  ignores: string[];
  /** Smaller builds of the same library, by the name of the usual one. For Linux on x86-64. */
  substitutes: Record<string, string>;
  /** The container image has the runtime's lock installed. */
  preinstalled: boolean;
}

export const MAX_REPORTED_PACKAGES = 2000;
export const MAX_REPORTED_TEXT = 1024;

const text = textSchema(MAX_REPORTED_TEXT);

const mismatchSchema = z.object({
  /** A package, or `python`. */
  name: text,
  wanted: text,
  installed: text.nullable(),
  /** The file of the model's that asks for it. */
  source: text,
  reason: text,
});
export type Mismatch = z.infer<typeof mismatchSchema>;

export const environmentReportSchema = z.object({
  python: text,
  /** Like `numpy==2.2.6`. */
  packages: z.array(text).max(MAX_REPORTED_PACKAGES),
  mismatches: z.array(mismatchSchema).max(MAX_REPORTED_PACKAGES),
});
export type EnvironmentReport = z.infer<typeof environmentReportSchema>;
