/** Small JSON files that several processes share. A reader sees a whole file or none. */
import { existsSync, linkSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';

export const DRAFT_SUFFIX = '.draft';

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException | null)?.code ?? '');
}

/** Null for a file that is missing, or that a power cut left empty. */
export function readState<T>(path: string): T | null {
  // Most that are looked for are missing, and an error costs far more than asking.
  if (!existsSync(path)) return null;
  try {
    return JSON.parse(readFileSync(path, 'utf8')) as T;
  } catch (error) {
    if (error instanceof SyntaxError || hasCode(error, 'ENOENT')) return null;
    throw error;
  }
}

function publish(path: string, value: unknown, place: (draft: string, path: string) => void): void {
  const draft = `${path}.${process.pid}${DRAFT_SUFFIX}`;
  try {
    writeFileSync(draft, JSON.stringify(value));
    place(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

export function writeState(path: string, value: unknown): void {
  publish(path, value, renameSync);
}

/** Of all processes that try, one gets true. None does if the folder is gone. */
export function claimState(path: string, value: unknown): boolean {
  try {
    publish(path, value, linkSync);
    return true;
  } catch (error) {
    if (hasCode(error, 'EEXIST', 'ENOENT')) return false;
    throw error;
  }
}
