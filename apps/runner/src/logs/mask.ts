const MASK = '***';
/** A shorter line of a secret, such as `}`, is too common to be hidden on its own. */
const MIN_PART_LENGTH = 8;

/** The forms in which a secret tends to be printed: whole, line by line, with other line ends, or inside JSON. */
function formsOf(secret: string): string[] {
  const whole = secret.trim();
  const lines = whole.split(/\r?\n/);
  const parts = lines.map((line) => line.trim()).filter((line) => line.length >= MIN_PART_LENGTH);
  return [whole, lines.join('\n'), lines.join('\r\n'), JSON.stringify(whole).slice(1, -1), ...parts];
}

/** Hides secrets in a stream of text, wherever the stream is cut. */
export class Masker {
  readonly #secrets: string[];
  #held = '';
  /** How much of the held text belongs to a secret whose mask has been given out. */
  #covered = 0;

  constructor(secrets: string[]) {
    this.#secrets = [...new Set(secrets.flatMap(formsOf))].filter(Boolean);
  }

  /** Returns what is safe to show. An end that may be the start of a secret is held back. */
  push(text: string): string {
    const all = this.#held + text;
    return this.#release(all, this.#undecidedFrom(all));
  }

  end(text = ''): string {
    const all = this.#held + text;
    return this.#release(all, all.length);
  }

  #undecidedFrom(text: string): number {
    let from = text.length;
    for (const secret of this.#secrets) {
      const first = secret.charAt(0);
      let at = text.indexOf(first, text.length - secret.length + 1);
      while (at >= 0 && at < from && !secret.startsWith(text.slice(at))) at = text.indexOf(first, at + 1);
      if (at >= 0) from = Math.min(from, at);
    }
    return from;
  }

  #release(text: string, upTo: number): string {
    const found: [start: number, end: number][] = [];
    for (const secret of this.#secrets) {
      for (let at = text.indexOf(secret); at >= 0 && at < upTo; at = text.indexOf(secret, at + 1)) {
        found.push([at, at + secret.length]);
      }
    }
    let shown = '';
    let position = this.#covered;
    // Secrets that overlap share one mask.
    for (const [start, end] of found.sort(([left], [right]) => left - right)) {
      if (start >= position) shown += text.slice(position, start) + MASK;
      position = Math.max(position, end);
    }
    this.#held = text.slice(upTo);
    this.#covered = Math.max(position - upTo, 0);
    return shown + text.slice(position, upTo);
  }
}
