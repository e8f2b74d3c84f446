/** One word for a POSIX shell, whatever it contains. */
export function shellQuote(word: string): string {
  return /^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export function flag(name: string, value: string | number | null | undefined): string[] {
  return value === undefined || value === null || value === '' ? [] : [`--${name}`, String(value)];
}

export function cliLine(...words: string[]): string {
  return ['slipway', ...words].map(shellQuote).join(' ');
}

/** Leaves out what goes without saying. */
export function unless<Value>(usual: Value, value: Value): Value | undefined {
  return value === usual ? undefined : value;
}
