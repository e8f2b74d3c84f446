import { parse } from 'yaml';
import { badInput, messageOf } from './errors.ts';

/** Seldon's `MODEL_METADATA`: a YAML or JSON map whose keys replace those that the server gives. */
export function readModelMetadata(text: string, field: string): Record<string, unknown> | null {
  let metadata: unknown;
  try {
    metadata = parse(text, { logLevel: 'error' });
  } catch (error) {
    throw badInput(field, `is not YAML or JSON. ${messageOf(error).split('\n', 1).join().replace(/:$/, '.')}`);
  }
  if (metadata === null || (typeof metadata === 'object' && !Array.isArray(metadata)))
    return metadata as Record<string, unknown> | null;
  throw badInput(field, 'must be a map, with keys such as "platform", "inputs" and "outputs".');
}
