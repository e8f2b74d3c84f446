import { badInput, quote } from './errors.ts';

export const MAX_PATH_BYTES = 1024;
const MAX_SEGMENT_BYTES = 255;
const utf8 = new TextEncoder();

function problemWith(path: string, segments: string[]): string | undefined {
  if (segments.includes('..')) return 'must not contain "..": paths cannot leave their folder';
  if (/[\p{Cc}\\]/u.test(path) || !path.isWellFormed()) return 'must not contain control characters or backslashes';
  if (utf8.encode(path).length > MAX_PATH_BYTES) return `is longer than ${MAX_PATH_BYTES} bytes`;
  if (segments.some((segment) => utf8.encode(segment).length > MAX_SEGMENT_BYTES)) {
    return `has a part longer than ${MAX_SEGMENT_BYTES} bytes`;
  }
  return undefined;
}

/**
 * The one spelling of a path inside a project or a tree: relative, `/`-separated and NFC, so that a name saved on
 * macOS equals the same name typed elsewhere. The root is the empty string.
 */
export function normalizePath(path: string, field = 'path'): string {
  const segments = path
    .normalize('NFC')
    .split('/')
    .filter((segment) => segment !== '' && segment !== '.');
  const normal = segments.join('/');
  const problem = problemWith(normal, segments);
  if (problem) throw badInput(field, `${quote(path)} ${problem}.`);
  return normal;
}

export function normalizeFilePath(path: string, field = 'path'): string {
  const normal = normalizePath(path, field);
  if (normal === '') throw badInput(field, 'must name a file, like "data/train.csv".');
  return normal;
}

export function splitPath(path: string): { folder: string; name: string } {
  const slash = path.lastIndexOf('/');
  return { folder: path.slice(0, Math.max(slash, 0)), name: path.slice(slash + 1) };
}

/** The folders that hold `path`, outermost first, without the root. */
export function ancestorsOf(path: string): string[] {
  const segments = path.split('/');
  return segments.slice(1).map((_, depth) => segments.slice(0, depth + 1).join('/'));
}

export function encodePath(path: string): string {
  return path.split('/').map(encodeURIComponent).join('/');
}
