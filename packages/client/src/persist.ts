import { hasCode } from './errors.ts';

const FIRST_PAUSE_MS = 200;
const LONGEST_PAUSE_MS = 5000;

/** About a minute of tries: long enough for a gateway to restart or a laptop to find its network. */
export const PATIENT = 16;
/** For a first request, whose failure more often means that nothing is there. */
export const BRIEF = 3;

/** Does `work` again for as long as Slipway is out of reach, up to `tries` times. */
export async function persist<T>(tries: number, work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
  for (let failures = 0; ; failures++) {
    try {
      signal?.throwIfAborted();
      return await work();
    } catch (error) {
      if (!hasCode(error, 'UNAVAILABLE') || failures + 1 >= tries) throw error;
      await new Promise((resolve) => setTimeout(resolve, Math.min(FIRST_PAUSE_MS * 2 ** failures, LONGEST_PAUSE_MS)));
    }
  }
}
