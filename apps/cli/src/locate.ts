import { SlipwayError } from '@slipway/specs';
import type { LocatedManifest } from '@slipway/specs/manifest-file';

/** The API knows which field of a pipeline it refuses, and only the file knows that field's line. */
export function atItsLine(error: unknown, { origin, locate }: Pick<LocatedManifest, 'origin' | 'locate'>): unknown {
  if (!(error instanceof SlipwayError)) return error;
  const path = error.field?.replace(/^spec\./, '').split('.') ?? [];
  if (!['spec', 'source', 'steps', 'onExit'].includes(path[0] ?? '')) return error;
  const problem = error.message.replace(`${origin}: `, '');
  return new SlipwayError(error.code, `${locate?.(['spec', ...path]) ?? origin}: ${problem}`, error.field);
}
