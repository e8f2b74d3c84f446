import { badInput, messageOf, quote } from '@slipway/specs/errors';

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Names a JSON value in an error message, briefly. */
export function describeValue(value: unknown): string {
  if (value === undefined) return 'missing';
  if (typeof value === 'string') return `the text ${quote(value)}`;
  if (Array.isArray(value)) return 'a list';
  return isRecord(value) ? 'an object' : String(value);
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

/** Like `parseJson`, but integers that a number would round become bigints. Many times slower. */
export function parseJsonExactly(text: string): unknown {
  const keepDigits = (_key: string, value: unknown, context?: { source?: string }): unknown => {
    if (typeof value !== 'number' || Number.isSafeInteger(value)) return value;
    const digits = /^(-?\d{1,20})(?:\.0+)?$/.exec(context?.source ?? '')?.[1];
    return digits ? BigInt(digits) : value;
  };
  try {
    return JSON.parse(text, keepDigits);
  } catch {
    // The text has parsed once already, so only the reviver's recursion can fail.
    throw badInput('body', 'is nested too deeply.');
  }
}
