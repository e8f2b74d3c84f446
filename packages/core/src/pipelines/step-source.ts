import { badInput, type StagedFile } from '@slipway/specs';
import ignore from 'ignore';

/** The part of a pipeline's source that a step's patterns choose. */
export function chooseSource(files: StagedFile[], patterns: string[]): StagedFile[] {
  const chooser = ignore({ ignorecase: false }).add(patterns.map((pattern) => pattern.replace(/^\.\//, '/')));
  const chosen = files.filter(({ path }) => chooser.ignores(path));
  if (chosen.length === 0) throw badInput('source', "matches no file of the pipeline's source.");
  return chosen;
}
