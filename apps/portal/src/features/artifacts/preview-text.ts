import { decodeText } from '@slipway/specs/text';

/** Text however it was saved. What is not Unicode is taken for Windows' Western code page. */
export function decodeLeniently(bytes: Uint8Array, isCut = false): string {
  // A cut may fall within a character, which has at most four bytes.
  for (const dropped of isCut ? [0, 1, 2, 3] : [0]) {
    try {
      return decodeText(bytes.subarray(0, bytes.length - dropped), '');
    } catch {}
  }
  return new TextDecoder('windows-1252').decode(bytes).replace(/\r\n?/g, '\n');
}

/** The start of a file as text, however it was saved, or nothing if it is not text. */
export function previewText(bytes: Uint8Array, isCut: boolean): string | undefined {
  const text = decodeLeniently(bytes, isCut);
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they tell binary files from text
  const controls = text.match(/[\x00-\x07\x0e-\x19]/g)?.length ?? 0;
  // Exports leave a stray one now and then.
  return controls > text.length / 50 ? undefined : text;
}
