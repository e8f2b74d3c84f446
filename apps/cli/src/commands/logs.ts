import { once } from 'node:events';
import { hasCode, type LogLine, SlipwayError } from '@slipway/client';
import { quote } from '@slipway/specs';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { itemOption, wholeNumber } from '../flags.ts';
import { workloadOfDeployment } from '../kinds/deployments.ts';
import { findJob } from '../kinds/jobs.ts';
import { findRun } from '../kinds/runs.ts';
import { type LogWindow, logPages, logText } from '../logs.ts';
import { workloadInRun, workloadOfStep } from '../pipelines/step-log.ts';
import { getStep, isIdOf, itemOf } from '../pipelines/steps.ts';
import type { Session } from '../session.ts';
import { paint } from '../terminal/text.ts';

interface LogFlags extends LogWindow {
  item?: number;
  revision?: number;
  timestamps?: boolean;
  prefix?: boolean;
}

async function workloadOf(session: Session, target: string, label: string | undefined, flags: LogFlags) {
  const { client } = session;
  const [, kind, name = ''] = /^(?:(run|pipeline)s?\/)?(.*)$/s.exec(target) ?? [];
  if (label === undefined && isIdOf('step', target)) {
    const step = await getStep(client, target);
    return workloadOfStep(
      client,
      flags.item === undefined ? step : await itemOf(client, step, flags.item),
      flags.follow,
    );
  }
  // As the queue spells a step.
  const [run = '', step] = name.split('/');
  if (isIdOf('run', run)) return workloadInRun(client, await findRun(session, run), step ?? label, flags);
  if (kind || label !== undefined || flags.item !== undefined) {
    return workloadInRun(client, await findRun(session, name), label, flags);
  }
  if (flags.revision !== undefined)
    return workloadOfDeployment(session, target.replace(/^deploy(ment)?s?\//, ''), flags.revision);
  return workloadOfJobOrDeployment(session, target);
}

async function workloadOfJobOrDeployment(session: Session, target: string): Promise<string> {
  const [, kind, name = ''] = /^(?:(job|deploy)(?:ment)?s?\/)?(.*)$/s.exec(target) ?? [];
  const lookups = {
    deploy: () => workloadOfDeployment(session, name),
    job: async () => (await findJob(session, name)).workload,
  };
  if (kind === 'job' || kind === 'deploy') return lookups[kind]();
  for (const lookup of Object.values(lookups)) {
    try {
      return await lookup();
    } catch (error) {
      // A job's id holds in any project, even if the current one is closed to this user.
      if (!hasCode(error, 'NOT_FOUND') && !(hasCode(error, 'FORBIDDEN') && lookup === lookups.deploy)) throw error;
    }
  }
  throw new SlipwayError(
    'NOT_FOUND',
    `There is no job or deployment ${quote(target)} in project ${session.project}. For a pipeline, add a step's name.`,
  );
}

function format(line: LogLine, { timestamps, prefix }: LogFlags): string {
  const labels = [timestamps && line.time, prefix && line.replica && `[${line.replica}]`];
  return `${labels.map((label) => (label ? paint('dim', `${label} `) : '')).join('')}${logText(line, process.stdout)}\n`;
}

async function logs(session: Session, target: string, step: string | undefined, flags: LogFlags): Promise<void> {
  const pages = logPages(session.client, await workloadOf(session, target, step, flags), flags);
  if (session.output.format) return session.output.result((await Array.fromAsync(pages)).flat(), '');
  for await (const lines of pages) {
    if (!process.stdout.write(lines.map((line) => format(line, flags)).join(''))) await once(process.stdout, 'drain');
  }
}

export function addLogs(program: Command): void {
  program
    .command('logs')
    .description('print the log of a job, a step or a deployment')
    .argument('<id>', 'the id of a job, a run or a step, or a name; job/<name> and deployment/<name> say which')
    .argument('[step]', "a step's name, after a run's id or a pipeline's name")
    .addOption(itemOption())
    .option('--revision <number>', "a deployment's revision (default: the one that it is at)", wholeNumber)
    .option('-f, --follow', 'keep printing until it has ended')
    .option('--tail <lines>', 'start this many lines from the end', wholeNumber)
    .option('--timestamps', 'start each line with its time')
    .option('--prefix', "start each line with its replica's name")
    .action(action(logs));
}
