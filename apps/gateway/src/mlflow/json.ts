/** Protobuf's JSON as MLflow's clients write and read it. */
import { SlipwayError } from '@slipway/specs';

const MAY_HAVE_ODD_NUMBER = /NaN|Infinity|[:[,]\s*-?\d{16}/;
const TEXT_OR_ODD_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"?|(-?Infinity|NaN|(?<![\d.eE+-])-?\d{16,}(?![\d.eE]))/gs;

/** Whole numbers too long for a double become text, and so do the bare NaN and Infinity that Python writes. */
export function parseBody(text: string): unknown {
  try {
    const quoted = MAY_HAVE_ODD_NUMBER.test(text)
      ? text.replace(TEXT_OR_ODD_NUMBER, (found, number) => (number ? `"${number}"` : found))
      : text;
    return JSON.parse(quoted.trim() || '{}');
  } catch {
    throw new SlipwayError('BAD_USER_INPUT', 'The body is not JSON.');
  }
}

export function parseRequest(text: string | Buffer): object {
  const body = parseBody(String(text));
  if (typeof body === 'object' && body !== null && !Array.isArray(body)) return body;
  throw new SlipwayError('BAD_USER_INPUT', 'The body must be a JSON object.');
}

/** An answer: an object, or JSON text. */
export type Answer = object | string;

export const holding = (field: string, document: string): Answer => `{"${field}":${document}}`;

export const pairsOf = (texts: unknown): { key: string; value: string }[] =>
  Object.entries(texts as Record<string, string>).map(([key, value]) => ({ key, value }));
