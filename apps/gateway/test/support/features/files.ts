/** Uploads, share links and retention, for the access test. */
export const files = {};
