/** What parsing a JSON text will take, found without parsing it. */

/** The second parse refuses what is nested too deeply to be written again. */
const SAFE_DEPTH = 64;
const PLAIN_VALUE_BYTES = 24;
/** A list, an object, or any value of a text that is parsed a second time for the spelling of its numbers. */
const HEAVY_VALUE_BYTES = 80;

export interface JsonSurvey {
  /** Whether `JSON.stringify` would spell one of its numbers in another way, as it does 1.0, or might overflow. */
  needsSecondParse: boolean;
  /** An estimate of the memory for the text and its values. */
  bytes: number;
}

function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let before = at - 1;
    while (text[before] === '\\') before--;
    if ((at - before) % 2 === 1) return at;
  }
  return text.length;
}

export function surveyJson(text: string): JsonSurvey {
  const number = /[-\d][-+.\deE]*/y;
  let needsSecondParse = false;
  let values = 1;
  let containers = 0;
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text[at] as string;
    if (char === '"') at = endOfString(text, at);
    else if (char === ',' || char === ':') values++;
    else if (char === ']' || char === '}') depth--;
    else if (char === '[' || char === '{') {
      containers++;
      if (++depth > SAFE_DEPTH) needsSecondParse = true;
    } else if (!needsSecondParse && (char === '-' || (char >= '0' && char <= '9'))) {
      number.lastIndex = at;
      const spelled = number.exec(text)?.[0] ?? char;
      needsSecondParse = String(Number(spelled)) !== spelled;
      at += spelled.length - 1;
    }
  }
  const each = needsSecondParse ? HEAVY_VALUE_BYTES : PLAIN_VALUE_BYTES;
  return { needsSecondParse, bytes: text.length + values * each + containers * HEAVY_VALUE_BYTES };
}
