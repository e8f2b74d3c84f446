/** What many of MLflow's requests have in common. A query string gives everything as text. */
import type { Slice } from '@slipway/core/experiments/search-sql';
import { badInput, textSchema } from '@slipway/specs';
import { z } from 'zod';
import type { Answer } from './json.ts';

const NON_FINITE = /^(NaN|-?Infinity)$/;

export const id = z.union([textSchema(256).min(1), z.int().transform(String)], {
  error: ({ input }) => (input === undefined ? 'is required.' : 'must be an id.'),
});

export function toInt64(value: unknown): bigint | undefined {
  const whole =
    Number.isSafeInteger(value) || (typeof value === 'string' && /^-?\d{1,19}$/.test(value))
      ? BigInt(value as string)
      : undefined;
  return whole !== undefined && BigInt.asIntN(64, whole) === whole ? whole : undefined;
}

function toDouble(value: unknown): number | undefined {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && (NON_FINITE.test(value) || Number.isFinite(Number(value.trim() || 'x')))
    ? Number(value)
    : undefined;
}

function converted<Value>(convert: (value: unknown) => Value | undefined, words: string): z.ZodType<Value> {
  return z.transform((value, context) => {
    const result = convert(value);
    if (result === undefined)
      context.addIssue({ code: 'custom', message: value === undefined ? 'is required.' : `must be ${words}.` });
    return result as Value;
  });
}

export const int64 = converted(toInt64, 'a whole number of 64 bits');
export const double = converted(toDouble, 'a number');

/** In a query string, one item is not a list. */
export const listOf = <Item extends z.ZodType>(item: Item, most = 1000) =>
  z.preprocess((value) => (typeof value === 'string' ? [value] : (value ?? [])), z.array(item).max(most));

export const key = z
  .string()
  .max(250, { abort: true })
  .regex(/^(?![/]|\.\.)(?!.*(\/\/|\/$|(^|\/)\.\.?(\/|$)))[\p{L}\p{M}\p{N}_./ :-]+$/u, {
    error: 'may hold letters, digits, spaces and _ - . : /, and must not read as a path that leads elsewhere.',
  });

/** Cut to `most` characters, as MLflow does. */
export const cutText = (most: number) =>
  textSchema(10_000_000)
    .nullish()
    .transform(
      (text) =>
        (text && text.length > most
          ? text
              .slice(0, 2 * most)
              .match(/./gsu)
              ?.slice(0, most)
              .join('')
          : text) ?? '',
    );

/** MLflow holds the keys of logged models and of inputs to no rule. */
export const anyKey = textSchema(255).min(1);

export const pair = (most: number, keySchema = key) => z.object({ key: keySchema, value: cutText(most) });

/** Of a key that comes twice, the last value counts. */
export const texts = (longest: number, keySchema = key) =>
  listOf(pair(longest, keySchema)).transform((pairs) => Object.fromEntries(pairs.map((one) => [one.key, one.value])));

export const view = z.enum(['ACTIVE_ONLY', 'DELETED_ONLY', 'ALL']).default('ACTIVE_ONLY');
export const filter = textSchema(100_000)
  .nullish()
  .transform((text) => text ?? '');
export const order = listOf(textSchema(1000));
export const paging = { max_results: int64.nullish(), page_token: textSchema(200).nullish() };

export function sliceFrom(request: z.output<z.ZodObject<typeof paging>>, usual: number, most: number): Slice {
  const limit = Number(request.max_results ?? usual);
  if (limit < 1 || limit > most) throw badInput('max_results', `must be from 1 to ${most}.`);
  const offset = request.page_token
    ? /^offset (\d{1,9})$/.exec(Buffer.from(request.page_token, 'base64url').toString())?.[1]
    : 0;
  if (offset === undefined) throw badInput('page_token', 'is not one that this server gave out.');
  return { offset: Number(offset), limit };
}

/** `found` has one item more than the page if another follows. `render` gives JSON texts. */
export async function pageAnswer<Item>(
  field: string,
  found: Item[],
  { offset, limit }: Slice,
  render: (items: Item[]) => string[] | Promise<string[]>,
): Promise<Answer> {
  const token = found.length > limit && Buffer.from(`offset ${offset + limit}`).toString('base64url');
  return `{"${field}":[${(await render(found.slice(0, limit))).join()}]${token ? `,"next_page_token":"${token}"` : ''}}`;
}
