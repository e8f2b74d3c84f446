/** Importing these would load zod, which takes longer than all the rest of a runner's start. The types keep them equal. */
import type * as environment from '@slipway/specs/protocols/environment';
import type * as protocol from '@slipway/specs/protocols/runner';

export const MAX_LOG_LINE_LENGTH: typeof protocol.MAX_LOG_LINE_LENGTH = 16_384;
export const MAX_LOG_BATCH_LINES: typeof protocol.MAX_LOG_BATCH_LINES = 2000;
export const MAX_TREE_FILES: typeof protocol.MAX_TREE_FILES = 100_000;
export const MAX_BATCH_SAMPLES: typeof protocol.MAX_BATCH_SAMPLES = 200;
export const MAX_REPORTED_PACKAGES: typeof environment.MAX_REPORTED_PACKAGES = 2000;
export const MAX_REPORTED_TEXT: typeof environment.MAX_REPORTED_TEXT = 1024;
