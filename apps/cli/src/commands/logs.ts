import { once } from 'node:events';
import { hasCode, type LogLine, SlipwayError } from '@slipway/client';
import { quote } from '@slipway/specs';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { wholeNumber } from '../flags.ts';
import { getDeployment } from '../kinds/deployments.ts';
import { findJob } from '../kinds/jobs.ts';
import { type LogWindow, logPages, logText } from '../logs.ts';
import type { Session } from '../session.ts';
import { paint } from '../terminal/text.ts';

interface LogFlags extends LogWindow {
  timestamps?: boolean;
  prefix?: boolean;
}

async function workloadOf(session: Session, target: string): Promise<string> {
  const [, kind, name = ''] = /^(?:(job|deploy)(?:ment)?s?\/)?(.*)$/s.exec(target) ?? [];
  const lookups = {
    deploy: () => getDeployment(session.client, session.project, name),
    job: () => findJob(session, name),
  };
  if (kind === 'job' || kind === 'deploy') return (await lookups[kind]()).workload;
  for (const lookup of Object.values(lookups)) {
    try {
      return (await lookup()).workload;
    } catch (error) {
      // A job's id holds in any project, even if the current one is closed to this user.
      if (!hasCode(error, 'NOT_FOUND') && !(hasCode(error, 'FORBIDDEN') && lookup === lookups.deploy)) throw error;
    }
  }
  throw new SlipwayError('NOT_FOUND', `There is no job or deployment ${quote(target)} in project ${session.project}.`);
}

function format(line: LogLine, { timestamps, prefix }: LogFlags): string {
  const labels = [timestamps && line.time, prefix && line.replica && `[${line.replica}]`];
  return `${labels.map((label) => (label ? paint('dim', `${label} `) : '')).join('')}${logText(line, process.stdout)}\n`;
}

async function logs(session: Session, target: string, flags: LogFlags): Promise<void> {
  const pages = logPages(session.client, await workloadOf(session, target), flags);
  if (session.output.format) return session.output.result((await Array.fromAsync(pages)).flat(), '');
  for await (const lines of pages) {
    if (!process.stdout.write(lines.map((line) => format(line, flags)).join(''))) await once(process.stdout, 'drain');
  }
}

export function addLogs(program: Command): void {
  program
    .command('logs')
    .description('print the log of a job or a deployment')
    .argument('<id>', "a job's id or name, or a deployment's name; job/<name> and deployment/<name> say which")
    .option('-f, --follow', 'keep printing until it has ended')
    .option('--tail <lines>', 'start this many lines from the end', wholeNumber)
    .option('--timestamps', 'start each line with its time')
    .option('--prefix', "start each line with its replica's name")
    .action(action(logs));
}
