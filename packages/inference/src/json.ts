import { isUtf8 } from 'node:buffer';
import { badInput, messageOf, quote } from '@slipway/specs/errors';
import { decodeText } from '@slipway/specs/text';
import { bufferOf } from './binary.ts';
import { surveyJson } from './json-survey.ts';

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Names a JSON value in an error message, briefly. */
export function describeValue(value: unknown): string {
  if (value === undefined) return 'missing';
  if (typeof value === 'string') return `the text ${quote(value)}`;
  if (Array.isArray(value)) return 'a list';
  if (isRawNumber(value)) return value.rawJSON.slice(0, 40);
  return isRecord(value) ? 'an object' : String(value);
}

/** A JSON body, however an editor saved it. Nearly all are plain UTF-8 objects, which need no decoder. */
export function textOf(body: string | Uint8Array): string {
  if (typeof body === 'string') return body;
  return body[0] === 0x7b && body[1] !== 0 && isUtf8(body) ? bufferOf(body).toString() : decodeText(body, 'body');
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (text.trim() === '') throw badInput('body', 'is empty. Send a JSON object with "inputs".');
    const hint = /[[,]\s*-?(NaN|Infinity)\b/.test(text) ? ' JSON has no NaN or Infinity: write null for NaN.' : '';
    throw badInput('body', `is not valid JSON (${messageOf(error)}).${hint}`);
  }
}

type Reviver = (key: string, value: unknown, context?: { source?: string }) => unknown;

function revive(text: string, reviver: Reviver): unknown {
  try {
    return JSON.parse(text, reviver);
  } catch {
    // The text has parsed once already, so only the reviver's recursion can fail.
    throw badInput('body', 'is nested too deeply.');
  }
}

/** Parses valid JSON again, so that integers that a number would round become bigints. Many times slower. */
export function parseJsonExactly(text: string): unknown {
  return revive(text, (_key, value, context) => {
    if (typeof value !== 'number' || Number.isSafeInteger(value)) return value;
    const digits = /^(-?\d{1,20})(?:\.0+)?$/.exec(context?.source ?? '')?.[1];
    return digits ? BigInt(digits) : value;
  });
}

/** Tables repeat a few numbers such as 0.0, and one object serves for each. */
const MOST_SHARED_NUMBERS = 4096;

/** A number that `JSON.stringify` writes just as it is spelled here. */
export interface RawNumber {
  rawJSON: string;
}

export const { rawJSON: rawNumber, isRawJSON: isRawNumber } = JSON as unknown as {
  rawJSON(text: string): RawNumber;
  isRawJSON(value: unknown): value is RawNumber;
};

/**
 * Parses valid JSON again, so that `JSON.stringify` gives every number back as it was spelled. That keeps the digits of
 * a large integer, and keeps 1.0 a float for Python. Many times slower.
 */
export function parseJsonVerbatim(text: string): unknown {
  const known = new Map<string, RawNumber>();
  return revive(text, (_key, value, context) => {
    const source = context?.source;
    if (typeof value !== 'number' || !source || source === String(value)) return value;
    const raw = known.get(source) ?? rawNumber(source);
    if (known.size < MOST_SHARED_NUMBERS) known.set(source, raw);
    return raw;
  });
}

/** `value` is what `text` parsed to. */
function asSpelled(value: Record<string, unknown>, text: string): Record<string, unknown> {
  return surveyJson(text).needsSecondParse ? (parseJsonVerbatim(text) as Record<string, unknown>) : value;
}

const STRING_OR_LITERAL = /"[^"\\]*(?:\\.[^"\\]*)*"|-?NaN|-?Inf(?:inity)?/g;

/** Turns the NaN and Infinity that Python and Triton write into JSON that parses to null and to infinities. */
export function withoutLiterals(text: string): string {
  return text.replace(STRING_OR_LITERAL, (found) => {
    if (found.startsWith('"')) return found;
    return found.endsWith('NaN') ? 'null' : found.replace(/Inf.*/, '1e999');
  });
}

/** Parses what a model server wrote. `text` is valid JSON that means the same. */
export function parseLeniently(written: string): { value: unknown; text: string } {
  try {
    return { value: JSON.parse(written), text: written };
  } catch {
    const text = withoutLiterals(written);
    return { value: parseJson(text), text };
  }
}

/** Reads a caller's body, which must be an object. Its numbers stay as they were spelled. */
export function readObject(body: string | Uint8Array, example: string): Record<string, unknown> {
  const text = textOf(body);
  const value = text.trim() === '' ? undefined : parseJson(text);
  if (!isRecord(value)) throw badInput('body', `is ${describeValue(value)}, but must be an object, like ${example}.`);
  return asSpelled(value, text);
}

/** Reads a model server's body in the same way. */
export function readServerObject(body: string | Uint8Array): Record<string, unknown> {
  const { value, text } = parseLeniently(typeof body === 'string' ? body : bufferOf(body).toString());
  if (!isRecord(value)) throw badInput('body', `is ${describeValue(value)}, but must be an object.`);
  return asSpelled(value, text);
}

/** An object from `parseJsonVerbatim`, in which a number may be an object too. */
export function isObject(value: unknown): value is Record<string, unknown> {
  return isRecord(value) && !isRawNumber(value);
}
