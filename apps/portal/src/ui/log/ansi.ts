import Anser from 'anser';

export interface Span {
  text: string;
  /** One of the eight terminal colours, which the style sheet maps to readable ones. */
  color?: string;
  bold?: boolean;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the terminal's own sequences
const titlesAndLinks = /\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)?|\x1b[()][A-Z0-9]/g;
// biome-ignore lint/suspicious/noControlCharactersInRegex: as above
const controls = /[\x00-\x08\x0b-\x1f\x7f]/g;

/** What a terminal would leave on the line: progress bars redraw it after a carriage return. */
function lastDrawn(text: string): string {
  return text.split('\r').findLast((part) => Anser.ansiToText(part) !== '') ?? '';
}

export function toSpans(text: string): Span[] {
  if (text.search(controls) < 0) return [{ text }];
  const parts = Anser.ansiToJson(lastDrawn(text.replace(titlesAndLinks, '')), {
    use_classes: true,
    remove_empty: true,
  });
  return parts.map(({ content, fg, decorations }) => ({
    text: content.replace(controls, ''),
    color: /^ansi-(?:bright-)?([a-z]+)$/.exec(fg ?? '')?.[1],
    bold: decorations.includes('bold'),
  }));
}

export function plainText(text: string): string {
  return toSpans(text)
    .map((span) => span.text)
    .join('');
}

/** Cuts `text` at each occurrence of `needle`, whatever its case. The odd pieces are the matches. */
export function splitMatches(text: string, needle: string): string[] {
  if (needle === '') return [text];
  return text.split(new RegExp(`(${needle.replace(/[.*+?^${}()|[\]\\]/g, '\\$&')})`, 'i'));
}
