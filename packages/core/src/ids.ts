import { randomInt } from 'node:crypto';

// No letter that is mistaken for a digit, and no vowel, so no id spells a word.
const ALPHABET = '0123456789bcdfghjkmnpqrstvwxyz';

/** An id that tells its kind and is a valid DNS label, such as `job-4k2m9x7b1qzt`. */
export function newId(prefix: string): string {
  return `${prefix}-${Array.from({ length: 12 }, () => ALPHABET[randomInt(ALPHABET.length)]).join('')}`;
}
