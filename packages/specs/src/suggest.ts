import { closest, distance } from 'fastest-levenshtein';
import { quote } from './errors.ts';

const MOST_LISTED = 12;

/** A sentence that points at the nearest valid option, or lists the options when none is near. */
export function suggest(given: string, options: readonly string[]): string {
  if (options.length === 0) return '';
  const typed = given.slice(0, 100);
  const nearest = options.find((option) => option.toLowerCase() === typed.toLowerCase()) ?? closest(typed, options);
  if (distance(typed.toLowerCase(), nearest.toLowerCase()) <= Math.max(2, nearest.length / 3)) {
    return `Did you mean ${quote(nearest)}?`;
  }
  return `Choose from: ${options.slice(0, MOST_LISTED).join(', ')}${options.length > MOST_LISTED ? ', ...' : '.'}`;
}
