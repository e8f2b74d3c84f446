import { SlipwayError } from '@slipway/specs';
import { moment } from './terminal/table.ts';

/** An empty list would read as if nothing had been written. */
export function refuseIfExpired(subject: string, expiredAt: string | null): void {
  if (expiredAt === null) return;
  throw new SlipwayError(
    'NOT_FOUND',
    `The project's retention removed the outputs of ${subject} at ${moment(expiredAt)}.`,
  );
}
