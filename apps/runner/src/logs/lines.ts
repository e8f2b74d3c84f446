import { MAX_LOG_LINE_LENGTH } from '../protocol-limits.ts';
import { Masker } from './mask.ts';

/** A line that is being redrawn, as a progress bar is, enters the log this often, and once more when it is final. */
export const REDRAW_MS = 2000;

/** Turns a program's bytes into lines that are valid text, free of secrets and of bounded length. */
export class LineReader {
  readonly #decoder = new TextDecoder();
  readonly #masker: Masker;
  readonly #emit: (line: string) => void;
  #current = '';
  /** What the line said before the last carriage return. */
  #previous = '';
  /** The drawing of this line that the log already has. */
  #shown: string | null = null;
  #timer: NodeJS.Timeout | undefined;

  constructor(secrets: string[], emit: (line: string) => void) {
    this.#masker = new Masker(secrets);
    this.#emit = emit;
  }

  push(bytes: Uint8Array): void {
    const text = this.#decoder.decode(bytes, { stream: true });
    this.#split(this.#masker.push(text.replaceAll('\0', '').replaceAll('\b', '')));
  }

  end(): void {
    this.#split(this.#masker.end(this.#decoder.decode()));
    if (this.#current || this.#previous) this.#finishLine();
    clearTimeout(this.#timer);
  }

  #split(text: string): void {
    let from = 0;
    for (const { index, 0: separator } of text.matchAll(/\r?\n|\r/g)) {
      this.#append(text.slice(from, index));
      from = index + separator.length;
      if (separator === '\r') this.#redraw();
      else this.#finishLine();
    }
    this.#append(text.slice(from));
  }

  #append(text: string): void {
    this.#current += text;
    while (this.#current.length > MAX_LOG_LINE_LENGTH) {
      const splitsCharacter = (this.#current.codePointAt(MAX_LOG_LINE_LENGTH - 1) ?? 0) > 0xffff;
      const cut = MAX_LOG_LINE_LENGTH - Number(splitsCharacter);
      this.#emit(this.#current.slice(0, cut));
      this.#current = this.#current.slice(cut);
    }
  }

  #redraw(): void {
    this.#previous = this.#current || this.#previous;
    this.#current = '';
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      if ((this.#current || this.#previous).trim()) this.#show();
    }, REDRAW_MS);
  }

  #show(): void {
    const line = this.#current || this.#previous;
    if (line !== this.#shown) this.#emit(line);
    this.#shown = line;
  }

  #finishLine(): void {
    this.#show();
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#current = '';
    this.#previous = '';
    this.#shown = null;
  }
}
