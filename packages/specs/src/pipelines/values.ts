/** Between JSON and the values of expressions, in which whole numbers are bigints and 1.0 is not one. */
const INT64 = 2n ** 63n;

const withSource = JSON as unknown as {
  parse(text: string, reviver: (key: string, value: unknown, context: { source?: string }) => unknown): unknown;
  rawJSON(text: string): unknown;
};

export function parseValue(json: string): unknown {
  return withSource.parse(json, (_, value, { source = '' }) => {
    const whole = typeof value === 'number' && /^-?\d+$/.test(source) ? BigInt(source) : undefined;
    return whole !== undefined && whole >= -INT64 && whole < INT64 ? whole : value;
  });
}

export function toJson(value: unknown): string {
  return JSON.stringify(value ?? null, (_, inner: unknown) => {
    if (typeof inner === 'bigint') return withSource.rawJSON(String(inner));
    if (Number.isSafeInteger(inner)) return withSource.rawJSON(`${inner}.0`);
    return inner instanceof Map ? Object.fromEntries(inner) : inner;
  });
}

/** As a variable or a message has it. */
export function toText(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  return typeof value === 'object' ? toJson(value) : String(value);
}

/** What expressions call an output. */
export const valueNameOf = (output: string): string => output.replace(/\.json$/, '');
