import type { Toleration } from '@slipway/specs/kinds/scheduling';
import { splitWords } from '../../lib/format.ts';

/** One field of a manifest's `spec`, as a form shows it. */
export interface SpecField {
  /** Dotted, like `quota.cpu`. */
  path: string;
  label: string;
  placeholder?: string;
  description?: string;
  /**
   * An `amount` is a number or a quantity like 16Gi. `words` and `lines` are lists. `labels` and `taints` are lists
   * written as kubectl writes them: `key=value`, and `key=value:Effect`. `pairs` has a `key=value` on each line.
   * Text unless given.
   */
  type?: 'amount' | 'words' | 'lines' | 'labels' | 'taints' | 'pairs';
  /** Labels by value, for a field that is chosen and not typed. */
  choices?: Record<string, string>;
  /** Of twelve columns. A third for an amount and all for the rest, unless given. */
  span?: number;
  /** A heading that starts with this field. */
  section?: string;
  /** Shown only while the spec's `type` is one of these. */
  onlyFor?: string[];
  /** It cannot change once it is set. */
  fixed?: true;
  adminOnly?: true;
  /** Its neighbours mean nothing without it, so emptying it removes the mapping that holds them. */
  essential?: true;
}

export type Spec = Record<string, unknown>;

function taintText({ key = '', value, effect }: Toleration): string {
  return `${key}${value ? `=${value}` : ''}${effect ? `:${effect}` : ''}`;
}

function parseTaint(text: string): object {
  const [, key, value, effect] = /^([^=:]*)(?:=([^:]*))?(?::(.*))?$/.exec(text) ?? [];
  return { key: key || undefined, operator: value === undefined ? 'Exists' : 'Equal', value, effect };
}

function parseLabel(text: string): [string, string] {
  const [key = '', ...value] = text.split('=');
  return [key, value.join('=')];
}

export function textOf(spec: Spec, { path, type }: SpecField): string {
  const value = path.split('.').reduce<unknown>((inner, key) => (inner as Spec | undefined)?.[key], spec);
  if (type === 'labels' || type === 'pairs')
    return Object.entries(value ?? {})
      .map((pair) => pair.join('='))
      .join(type === 'pairs' ? '\n' : ', ');
  if (type === 'taints') return ((value ?? []) as Toleration[]).map(taintText).join(', ');
  return Array.isArray(value) ? value.join(type === 'lines' ? '\n' : ', ') : String(value ?? '');
}

function parseText(text: string, type: SpecField['type']): unknown {
  if (text === '') return undefined;
  if (type === 'words') return splitWords(text);
  if (type === 'labels') return Object.fromEntries(splitWords(text).map(parseLabel));
  if (type === 'pairs')
    return Object.fromEntries(
      text
        .split('\n')
        .map((line) => line.trim())
        .filter(Boolean)
        .map(parseLabel),
    );
  if (type === 'taints') return splitWords(text).map(parseTaint);
  if (type === 'lines')
    return text
      .split('\n')
      .map((line) => line.trim())
      .filter((line) => line !== '' && !line.startsWith('#'));
  return type === 'amount' && /^\d+(\.\d+)?$/.test(text) ? Number(text) : text;
}

function withValue(spec: Spec, [key = '', ...rest]: string[], value: unknown): Spec {
  if (rest.length === 0) return { ...spec, [key]: value };
  const inner = withValue((spec[key] ?? {}) as Spec, rest, value);
  return { ...spec, [key]: Object.values(inner).every((field) => field === undefined) ? undefined : inner };
}

/** `spec` with the fields that were edited. The others stay exactly as they are, whether or not the form shows them. */
export function withTexts(spec: Spec, fields: SpecField[], texts: string[]): Spec {
  const edits = fields
    .map((field, index) => ({ field, text: texts[index] ?? '' }))
    .filter(({ field, text }) => text !== textOf(spec, field) && applies(field, fields, texts));
  const edited = edits.reduce(
    (next, { field, text }) => withValue(next, field.path.split('.'), parseText(text.trim(), field.type)),
    spec,
  );
  const emptied = edits.filter(({ field, text }) => field.essential && text.trim() === '');
  return emptied.reduce((next, { field }) => withValue(next, field.path.split('.').slice(0, -1), undefined), edited);
}

export function applies({ onlyFor }: SpecField, fields: SpecField[], texts: string[]): boolean {
  return onlyFor?.includes(texts[fields.findIndex(({ path }) => path === 'type')] ?? '') ?? true;
}

/** The form's field for a path that the API complains of. */
export function fieldFor(path: string, fields: SpecField[], texts: string[]): string | undefined {
  const index = fields.findIndex((field) => `${path}.`.startsWith(`${field.path}.`) && applies(field, fields, texts));
  return index < 0 ? undefined : `texts.${index}`;
}
