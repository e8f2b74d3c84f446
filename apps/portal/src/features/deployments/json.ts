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
function write(value: unknown, indent?: string, words: Record<string, string> = {}): string {
  if (value instanceof Literal) return value.text;
  if (!isNested(value)) return words[JSON.stringify(value)] ?? JSON.stringify(value);
  const isList = Array.isArray(value);
  const [open, close] = isList ? '[]' : '{}';
  const inner = indent === undefined || (isList && !value.some(isNested)) ? undefined : `${indent}  `;
  const parts = Object.entries(value).map(
    ([key, item]) => (isList ? '' : `${JSON.stringify(key)}: `) + write(item, inner, words),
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

/** The same value as Python source. Null for what is not JSON. */
export function pythonLiteral(json: string): string | null {
  const value = parse(json);
  return value === undefined ? null : write(value, '', { true: 'True', false: 'False', null: 'None' });
}

/** A request of one tensor as a Seldon message. Null for any other. */
export function seldonMessage(json: string): string | null {
  const body = parse(json);
  const [tensor, second] = isNested(body) && Array.isArray(body.inputs) ? body.inputs : [];
  if (!isNested(tensor) || second || !Array.isArray(tensor.data) || !Array.isArray(tensor.shape)) return null;
  let ndarray: unknown[] = tensor.data.flat(16);
  for (const size of tensor.shape.slice(1).reverse()) {
    const [items, length] = [ndarray, Math.max(Number(write(size)) || 1, 1)];
    ndarray = Array.from({ length: items.length / length }, (_, row) => items.slice(row * length, (row + 1) * length));
  }
  return write({ data: { ndarray } });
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
