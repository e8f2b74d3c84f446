/** The libraries read a cron line and find its days. They only ever see wall times, as their rules for clock changes are not ours. */
import { CronExpressionParser } from 'cron-parser';
import cronstrue from 'cronstrue';
import { messageOf } from '../errors.ts';
import { suggest } from '../suggest.ts';

const shorthands = new Map([
  ['@hourly', '0 * * * *'],
  ['@daily', '0 0 * * *'],
  ['@midnight', '0 0 * * *'],
  ['@weekly', '0 0 * * 0'],
  ['@monthly', '0 0 1 * *'],
  ['@yearly', '0 0 1 1 *'],
  ['@annually', '0 0 1 1 *'],
]);

const fieldsOf = (cron: string): string[] => (shorthands.get(cron.trim().toLowerCase()) ?? cron).trim().split(/\s+/);

export interface WallTimes {
  /** Milliseconds after midnight, rising. */
  times: number[];
  /** It follows elapsed time through a clock change. Any other time is fixed, and comes exactly once a day. */
  isEveryHour: boolean;
  /** The midnights of its days, from that one on. */
  daysFrom(midnight: number): Iterable<number>;
}

export function readCron(cron: string): WallTimes {
  const fields = fieldsOf(cron);
  const { hour, minute } = CronExpressionParser.parse(fields.join(' '), { tz: 'UTC' }).fields;
  const minutes = new Set(hour.values.flatMap((hours) => minute.values.map((rest) => hours * 60 + rest)));
  return {
    times: [...minutes].map((count) => count * 60_000).sort((a, b) => a - b),
    isEveryHour: hour.values.length === 24,
    *daysFrom(midnight) {
      const days = CronExpressionParser.parse(['0 0', ...fields.slice(2)].join(' '), {
        tz: 'UTC',
        currentDate: new Date(midnight - 1000),
      });
      while (days.hasNext()) yield days.next().getTime();
    },
  };
}

export function cronInWords(cron: string): string {
  return cronstrue.toString(fieldsOf(cron).join(' '), { use24HourTimeFormat: true, verbose: true });
}

export function whyNotCron(cron: string): string | undefined {
  const fields = fieldsOf(cron);
  if (fields[0]?.startsWith('@')) return `is not a known shorthand. ${suggest(cron, [...shorthands.keys()])}`;
  if (fields.length !== 5)
    return 'must have five fields: minute, hour, day of month, month and weekday, like "0 2 * * *".';
  // The library would draw another value for it on each reading.
  if (fields.some((field) => /(^|,)H/i.test(field))) return 'cannot use H. Choose a number.';
  try {
    const [first] = readCron(cron).daysFrom(Date.UTC(2024, 0));
    cronInWords(cron);
    return first === undefined ? 'names a day that never comes.' : undefined;
  } catch (error) {
    const said = messageOf(error).replace(/^Error: |\.$/g, '');
    return said.includes('explicit day of month') ? 'names a day that never comes.' : `is not a cron line: ${said}.`;
  }
}
