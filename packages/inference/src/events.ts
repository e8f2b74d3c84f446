/** Server-sent events, of which model servers use only the data. */
import { SlipwayError } from '@slipway/specs/errors';

const LINE_END = /\r\n|\r|\n/;

export function encodeEvent(data: string): string {
  return `data: ${data.split(LINE_END).join('\ndata: ')}\n\n`;
}

/** Finds the events in a stream, wherever its chunks are cut. */
export class EventDecoder {
  readonly #maxLength: number;
  readonly #text = new TextDecoder();
  #line = '';
  #data: string | undefined;
  #afterReturn = false;

  /** `maxLength` bounds the characters held for one event. */
  constructor(maxLength: number) {
    this.#maxLength = maxLength;
  }

  /** The data of each event that this chunk completes. */
  push(chunk: Uint8Array): string[] {
    const text = this.#text.decode(chunk, { stream: true });
    if (text === '') return [];
    const lines = (this.#afterReturn && text.startsWith('\n') ? text.slice(1) : text).split(LINE_END);
    this.#afterReturn = text.endsWith('\r');
    lines[0] = this.#line + lines[0];
    this.#line = lines.pop() ?? '';
    const events = lines.flatMap((line) => this.#read(line));
    if (this.#line.length + (this.#data?.length ?? 0) > this.#maxLength) {
      throw new SlipwayError(
        'INTERNAL_SERVER_ERROR',
        `The model server sent an event of more than ${this.#maxLength} characters.`,
      );
    }
    return events;
  }

  /** The last event, if the stream ended without a blank line after it. */
  end(): string[] {
    return [this.#line, ''].flatMap((line) => this.#read(line));
  }

  #read(line: string): string[] {
    const data = this.#data;
    if (line === '') {
      this.#data = undefined;
      return data === undefined ? [] : [data];
    }
    if (line !== 'data' && !line.startsWith('data:')) return [];
    const value = line.slice(line[5] === ' ' ? 6 : 5);
    this.#data = data === undefined ? value : `${data}\n${value}`;
    return [];
  }
}
