import { z } from 'zod';
import { badInput, quote } from '../errors.ts';
import { descriptionSchema } from '../kinds/grants.ts';
import { suggest } from '../suggest.ts';
import { isUri } from '../uri.ts';

export type Json = z.infer<ReturnType<typeof z.json>>;

const paramTypes = {
  string: { words: 'text', fits: (value) => typeof value === 'string' },
  integer: { words: 'a whole number', fits: Number.isSafeInteger },
  number: { words: 'a number, like 0.5', fits: Number.isFinite },
  boolean: { words: 'true or false', fits: (value) => typeof value === 'boolean' },
  list: { words: 'a list, like [1, 2]', fits: Array.isArray },
  object: {
    words: 'a mapping, like {"depth": 3}',
    fits: (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
  },
  uri: { words: 'a URI, like files:///data', fits: (value) => typeof value === 'string' && isUri(value) },
} satisfies Record<string, { words: string; fits(value: unknown): boolean }>;
export type ParamType = keyof typeof paramTypes;

const paramShape = z.strictObject({
  type: z.enum(Object.keys(paramTypes) as ParamType[]),
  default: z.json().optional().describe('Without one, each run must give a value.'),
  choices: z
    .array(z.union([z.string(), z.number()]))
    .min(1)
    .max(1000)
    .optional(),
  description: descriptionSchema.optional(),
});
export type ParamSpec = z.infer<typeof paramShape>;

/** Postgres takes neither a NUL nor half a surrogate pair, in any text of a value. */
export function whyUnstorable(value: unknown): string | undefined {
  const isBroken = /(?<!\\)(\\\\)*\\u(0000|d[89a-f])/.test(JSON.stringify(value) ?? '');
  return isBroken ? 'must not contain a NUL character or broken Unicode.' : undefined;
}

export function whyNotAValueOf({ type, choices }: ParamSpec, value: unknown): string | undefined {
  if (!paramTypes[type].fits(value))
    return `must be ${paramTypes[type].words}, not ${JSON.stringify(value)?.slice(0, 80)}.`;
  if (!choices || choices.some((choice) => choice === value)) return whyUnstorable(value);
  return `${quote(String(value))} is not a choice. ${suggest(String(value), choices.map(String))}`;
}

export const paramsSchema = z.record(
  z.string().regex(/^[A-Za-z][A-Za-z0-9_]{0,62}$/, {
    error: 'is not a valid name. Start with a letter, and use letters, digits and underscores.',
  }),
  paramShape.superRefine((param, context) => {
    const message = param.default !== undefined && whyNotAValueOf(param, param.default);
    if (message) context.addIssue({ code: 'custom', path: ['default'], message });
  }),
);

/** A flag or a form gives text, whatever the type. */
export function fromText({ type }: ParamSpec, value: unknown): unknown {
  if (typeof value !== 'string' || type === 'string' || type === 'uri') return value;
  if (/^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(value)) return Number(value);
  try {
    return JSON.parse(type === 'boolean' ? value.toLowerCase() : value);
  } catch {
    return value;
  }
}

/** Every parameter's value: as given, else as inherited if that still fits, else its default. */
export function bindParams(
  declared: Record<string, ParamSpec>,
  given: Record<string, unknown>,
  inherited: Record<string, unknown> = {},
): Record<string, Json> {
  const names = Object.keys(declared);
  const unknown = Object.keys(given).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw badInput(
      'params',
      `there is no parameter ${quote(unknown)}. ${suggest(unknown, names) || 'The pipeline has none.'}`,
    );
  }
  const entries = Object.entries(declared).map(([name, param]) => {
    const fallback = whyNotAValueOf(param, inherited[name]) ? param.default : inherited[name];
    const value = Object.hasOwn(given, name) ? fromText(param, given[name]) : fallback;
    const problem = value === undefined ? 'is required, since it has no default.' : whyNotAValueOf(param, value);
    if (problem) throw badInput(`params.${name}`, problem);
    return [name, value];
  });
  return Object.fromEntries(entries);
}
