import { z } from 'zod';

function named(pattern: RegExp, rule: string): z.ZodString {
  return z.string().regex(pattern, { error: `is not a valid name. ${rule}` });
}

/** Fits a DNS label and a URL segment. `--` is kept free because it joins two names in a host name. */
export const nameSchema = named(
  /^(?=.{1,63}$)[a-z0-9]+(-[a-z0-9]+)*$/,
  'Use up to 63 lowercase letters, digits and single hyphens, starting and ending with a letter or digit, like "my-model".',
);

export const usernameSchema = named(
  /^[a-z0-9][a-z0-9._@+-]{0,127}$/,
  'Use up to 128 lowercase letters, digits and . _ @ + -, starting with a letter or digit.',
);

/** Datasets, inputs and secret keys never become host names, so they may be spelled more freely. */
export const looseNameSchema = named(
  /^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$/,
  'Use up to 128 letters, digits, dots, hyphens and underscores, starting with a letter or digit.',
);

/** As free as in MLflow, whose scripts must work unchanged. */
export const modelNameSchema = named(
  /^(?!\s*$|\.$|\.\.)[^/:\p{Cc}\p{Cs}]{1,256}$/u,
  'Use up to 256 characters other than "/" and ":", and do not start with "..".',
);

export const aliasSchema = named(
  /^(?!latest$|v\d+$)[\p{L}\p{N}_-]{1,255}$/u,
  'Use up to 255 letters, digits, hyphens and underscores. "latest" and "v1" are reserved.',
);

export const stepNameSchema = z.string().regex(/^[a-z][a-z0-9_-]{0,62}$/, {
  error:
    'is not a valid name. Start with a lowercase letter, and use up to 63 of those, digits, hyphens and underscores.',
});

/** Free text that Postgres can store: it has no way to hold a NUL character. */
export function textSchema(maxLength: number): z.ZodString {
  return z
    .string()
    .max(maxLength)
    .refine((text) => !text.includes('\0') && text.isWellFormed(), {
      error: 'must not contain a NUL character or broken Unicode.',
    });
}

export const digestSchema = z
  .string()
  .regex(/^sha256:[0-9a-f]{64}$/, { error: 'must be "sha256:" and 64 hex digits.' });
