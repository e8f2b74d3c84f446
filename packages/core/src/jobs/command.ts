import type { Group } from '@slipway/db';
import { DEFAULT_JOB_TIMEOUT, type JobSpec, toSeconds } from '@slipway/specs';
import { groupSpecOf } from '../groups/spec.ts';

type Run = JobSpec['run'];

export function argvOf(run: Run): string[] {
  // A line typed on Windows would otherwise hand the shell a carriage return as part of a word.
  return typeof run === 'string' ? ['/bin/sh', '-c', run.replaceAll('\r\n', '\n')] : run;
}

/** In seconds. Null is no limit. */
export function timeoutOf(given: JobSpec['timeout'], group: Group): number | null {
  return toSeconds(given ?? groupSpecOf(group).jobTimeout ?? DEFAULT_JOB_TIMEOUT) || null;
}

/** The command as one would type it into a shell. */
export function commandLineOf(run: Run): string {
  if (typeof run === 'string') return run;
  return run.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)).join(' ');
}

/** A name for a job that was given none: its script's, or else its program's. */
export function defaultJobName(run: Run): string {
  const words = typeof run === 'string' ? run.trim().split(/\s+/) : run;
  const word = words.find((candidate) => /^\S+\.(py|sh|r|js|ipynb)$/i.test(candidate)) ?? words[0] ?? '';
  const stem = word.slice(word.lastIndexOf('/') + 1).replace(/\.[a-z]+$/i, '');
  return (
    stem
      .toLowerCase()
      .slice(0, 63)
      .match(/[a-z0-9]+/g)
      ?.join('-') ?? 'job'
  );
}
