/** A number as it was written: parsing would round 64-bit integers, and turn 1.0 into 1. */
class Literal {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

function parse(json: string): unknown {
  try {
    return JSON.parse(json, (_key, value: unknown, context?: { source?: string }) =>
      typeof value === 'number' ? new Literal(context?.source ?? String(value)) : value,
    );
  } catch {
    return undefined;
  }
}

const isNested = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !(value instanceof Literal);

/** Without an `indent` it writes one line. */
function write(value: unknown, indent?: string): string {
  if (value instanceof Literal) return value.text;
  if (!isNested(value)) return JSON.stringify(value);
  const isList = Array.isArray(value);
  const [open, close] = isList ? '[]' : '{}';
  const inner = indent === undefined || (isList && !value.some(isNested)) ? undefined : `${indent}  `;
  const parts = Object.entries(value).map(
    ([key, item]) => (isList ? '' : `${JSON.stringify(key)}: `) + write(item, inner),
  );
  if (inner === undefined || parts.length === 0) return `${open}${parts.join(', ')}${close}`;
  return `${open}\n${inner}${parts.join(`,\n${inner}`)}\n${indent}${close}`;
}

/** Indents JSON but keeps each list of numbers on one line. What is not JSON stays as it is. */
export function prettyJson(json: string): string {
  const value = parse(json);
  return value === undefined ? json : write(value, '');
}

export function oneLineJson(json: string): string {
  const value = parse(json);
  return value === undefined ? json : write(value);
}

export interface TensorSummary {
  name: string;
  /** Like `FP32 [1, 64]`. */
  type: string;
  values: string;
}

const VALUES_SHOWN = 20;

/** For reading at a glance. The whole reply has every digit. */
function shorten(value: unknown): string {
  return value instanceof Literal && /\.\d{6}/.test(value.text) && Math.abs(Number(value.text)) < 1
    ? String(Number(Number(value.text).toPrecision(4)))
    : write(value);
}

function summarize({ name, datatype, shape = [], data }: Record<string, unknown>): TensorSummary {
  const all: unknown[] = Array.isArray(data) ? data.flat(16) : [];
  const values = all.slice(0, VALUES_SHOWN).map(shorten);
  if (all.length > VALUES_SHOWN) values.push(`and ${all.length - VALUES_SHOWN} more`);
  return { name: String(name), type: `${String(datatype)} ${write(shape)}`, values: values.join(', ') };
}

/** The tensors of a reply, or of a model's metadata. A model server may send anything. */
export function tensorsIn(json: string, side: 'inputs' | 'outputs'): TensorSummary[] {
  const body = parse(json);
  const tensors = isNested(body) ? body[side] : undefined;
  return Array.isArray(tensors) ? tensors.filter(isNested).map(summarize) : [];
}

export function errorIn(json: string): string {
  const body = parse(json);
  return isNested(body) && typeof body.error === 'string' ? body.error : json.slice(0, 2000);
}
