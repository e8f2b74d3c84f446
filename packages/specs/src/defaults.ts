/** What a first start creates. Apart from the schemas, so that a page can name them without loading zod. */
export const DEFAULT_PROJECT = 'demo';
export const DEFAULT_INSTANCE_TYPE = 'small';
export const DEFAULT_IMAGE = 'python';

export const DEFAULT_JOB_TIMEOUT = '24h';

/** The name of the one Settings manifest. */
export const SETTINGS_NAME = 'system';
export const MAX_LOGO_BYTES = 128 * 1024;

/** The key that a secret with a single value keeps it under. */
export const DEFAULT_SECRET_KEY = 'value';
