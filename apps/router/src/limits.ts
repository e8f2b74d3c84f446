export interface Limits {
  maxBodyBytes: number;
  /** From the end of the caller's body to the end of the reply, retries included. */
  timeoutMs: number;
}

export const defaultLimits: Limits = { maxBodyBytes: 64 * 2 ** 20, timeoutMs: 60_000 };
