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
   * written as kubectl writes them: `key=value`, and `key=value:Effect`. Text unless given.
   */
  type?: 'amount' | 'words' | 'lines' | 'labels' | 'taints';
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
  if (type === 'labels')
    return Object.entries(value ?? {})
      .map((pair) => pair.join('='))
      .join(', ');
  if (type === 'taints') return ((value ?? []) as Toleration[]).map(taintText).join(', ');
  return Array.isArray(value) ? value.join(type === 'lines' ? '\n' : ', ') : String(value ?? '');
}

function parseText(text: string, type: SpecField['type']): unknown {
  if (text === '') return undefined;
  if (type === 'words') return splitWords(text);
  if (type === 'labels') return Object.fromEntries(splitWords(text).map(parseLabel));
  if (type === 'taints') return splitWords(text).map(parseTaint);
  if (type === 'lines')
    return text
      .split('\n')
      .map((line) => line.trim())
      .filter((line) => line !== '' && !line.startsWith('#'));
  return type === 'amount' && /^\d+(\.\d+)?$/.test(text) ? Number(text) : text;
}

function withValue(spec: Spec, [key = '', ...rest]: string[], value: unknown): Spec {
  return { ...spec, [key]: rest.length > 0 ? withValue((spec[key] ?? {}) as Spec, rest, value) : value };
}

/** `spec` with the fields that were edited. The others stay exactly as they are, whether or not the form shows them. */
export function withTexts(spec: Spec, fields: SpecField[], texts: string[]): Spec {
  return fields.reduce((next, field, index) => {
    const text = texts[index] ?? '';
    return text === textOf(spec, field)
      ? next
      : withValue(next, field.path.split('.'), parseText(text.trim(), field.type));
  }, spec);
}
