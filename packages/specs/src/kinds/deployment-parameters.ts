/** A runtime's parameters, as a command line or a form spells them. */
import type { ParameterValue } from './serving-runtime.ts';

/** Numbers and booleans are read as such. In double quotes they stay text. */
export function readParameter(text: string): ParameterValue {
  if (/^".*"$/s.test(text)) return text.slice(1, -1);
  if (text === 'true' || text === 'false') return text === 'true';
  return /^-?(0|[1-9]\d{0,15})(\.\d+)?(e[-+]?\d{1,2})?$/.test(text) ? Number(text) : text;
}

export function spellParameter(value: ParameterValue): string {
  return typeof value === 'string' && readParameter(value) !== value ? `"${value}"` : String(value);
}
