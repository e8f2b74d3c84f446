import { stringify } from 'yaml';
import { print } from './text.ts';

export const formats = ['json', 'yaml'] as const;
export type Format = (typeof formats)[number];

/** Standard output: one JSON or YAML value when asked for, and otherwise text for people. */
export class Output {
  readonly format: Format | undefined;

  constructor(format: Format | undefined) {
    this.format = format;
  }

  result<Value>(value: Value, describe: string | ((value: Value) => string)): void {
    if (this.format === 'json') print(JSON.stringify(value, null, 2));
    else if (this.format === 'yaml') print(toYaml(value));
    else {
      const text = typeof describe === 'string' ? describe : describe(value);
      if (text) print(text);
    }
  }
}

export function toYaml(value: unknown): string {
  return stringify(value, { lineWidth: 0, aliasDuplicateObjects: false }).replace(/\n$/, '');
}
