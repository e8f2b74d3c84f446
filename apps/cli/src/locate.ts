import { SlipwayError } from '@slipway/specs';
import type { LocatedManifest } from '@slipway/specs/manifest-file';

/** The other fields that a run can be refused for are flags. */
const PIPELINE_FIELDS = ['spec', 'source', 'steps', 'onExit', 'triggers', 'notifications'];

/** The API knows which field it refuses, and only the file knows that field's line. */
export function atItsLine(
  error: unknown,
  { origin, locate }: Pick<LocatedManifest, 'origin' | 'locate'>,
  fields = PIPELINE_FIELDS,
): unknown {
  if (!(error instanceof SlipwayError)) return error;
  const path = error.field?.replace(/^spec\./, '').split('.') ?? [];
  if (!fields.includes(path[0] ?? '')) return error;
  const problem = error.message.replace(`${origin}: `, '');
  return new SlipwayError(error.code, `${locate?.(['spec', ...path]) ?? origin}: ${problem}`, error.field);
}
