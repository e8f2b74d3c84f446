import { badInput } from '@slipway/specs';
import { type Command, Option } from 'commander';
import { repeated, wholeNumber } from '../flags.ts';

export interface ScheduleFlags {
  cron?: string;
  interval?: string;
  anchor?: string;
  timeZone?: string;
  start?: string;
  end?: string;
}

export function withScheduleFlags(command: Command): Command {
  return command
    .option('--cron <expression>', 'five fields in quotes, like "0 2 * * *", or @daily and its kin')
    .addOption(new Option('--interval <duration>', 'the time between slots, like 15m').conflicts('cron'))
    .option('--anchor <time>', "one of the interval's slots")
    .option('--time-zone <name>', 'whose clocks count, like Europe/Berlin (default: UTC)')
    .option('--start <time>', "the window's first date or moment, like 2026-01-01 or 2026-01-01T09:00")
    .option('--end <time>', 'its last; a date stands for the whole day');
}

export function scheduleOf({ cron, interval, anchor, timeZone, start, end }: ScheduleFlags) {
  if (cron === undefined && interval === undefined) throw badInput('schedule', 'give --cron or --interval.');
  const schedule = { cron, interval, anchor, timeZone };
  if (start === undefined && end === undefined) return schedule;
  if (start === undefined) throw badInput('--start', 'is required with --end.');
  if (end === undefined) throw badInput('--end', 'is required with --start.');
  return { ...schedule, backfill: { start, end } };
}

export interface BatchFlags {
  name?: string;
  maxConcurrency?: number;
  wait?: boolean;
}

/** For the commands that make a trigger with an end. */
export function withBatchFlags(command: Command): Command {
  return command
    .option('--name <name>', 'for the trigger that this makes (default: a new one)')
    .option('--max-concurrency <number>', 'how many runs go at once (default: 10)', wholeNumber)
    .option('--wait', 'show the progress until all have ended, and fail unless they succeed');
}

export interface RerunFlags extends BatchFlags {
  restart?: boolean;
  from?: string[];
  upTo?: string[];
}

export function withRerunFlags(command: Command): Command {
  return withBatchFlags(
    command
      .option('--restart', 'execute every step again, not only those that failed or have changed')
      .addOption(
        new Option('--from <step>', 'execute from here on, and keep the steps before it (repeatable)')
          .argParser<string[] | undefined>(repeated)
          .conflicts('restart'),
      )
      .option('--up-to <step>', 'only this step and those before it (repeatable)', repeated),
  );
}
