import { isUri } from '@slipway/specs';
import type { Command } from 'commander';
import { action } from '../command.ts';
import {
  type EnvFlags,
  enumOf,
  envOf,
  pairs,
  type QueueFlags,
  repeated,
  volumesOf,
  wholeNumber,
  withEnvFlags,
  withQueueFlags,
} from '../flags.ts';
import { cancelJob, describeOutputs, findJob, followJob, type Job, rerunJob, submitJob } from '../kinds/jobs.ts';
import type { Session } from '../session.ts';
import { sendSource } from '../source.ts';
import { printable, say } from '../terminal/text.ts';
import { awaitJob } from '../waiting.ts';
import { showOutputs } from './job-outputs.ts';

interface WaitFlag {
  wait?: boolean;
}

interface RunFlags extends EnvFlags, QueueFlags, WaitFlag {
  name?: string;
  source?: string;
  image?: string;
  instanceType?: string;
  input?: string[];
  timeout?: string;
  retries?: number;
}

const JOB_ARGUMENT = "the job's id, or a name for the newest job of that name";

function describeJob(job: Job): string {
  return [`${job.id} ${job.state}`, ...(job.outputs.length > 0 ? [describeOutputs(job)] : [])].join('\n\n');
}

async function report(session: Session, job: Job, { wait }: WaitFlag): Promise<void> {
  if (wait) return session.output.result(await awaitJob(session, job), describeJob);
  session.output.result(job, job.id);
  say(`${job.message ? `${printable(job.message)}\n` : ''}Follow it with "slipway logs ${job.id} -f".`);
}

async function run(session: Session, command: string[], flags: RunFlags): Promise<void> {
  const { client, project } = session;
  const { name, source, image, instanceType, timeout, retries } = flags;
  const env = Object.entries(envOf(flags)).map(([variable, value]) => ({
    name: variable,
    ...(typeof value === 'string' ? { value } : value),
  }));
  const inputs = pairs('--input', 'name=uri', flags.input).map(([input, uri]) => ({ name: input, uri }));
  const sourceUri = source && isUri(source) ? source : undefined;
  const sourceTreeId = source !== undefined && !sourceUri ? await sendSource(client, project, source) : undefined;
  const queueing = { priority: flags.priority && enumOf(flags.priority), volumes: volumesOf(flags) };
  const input = { project, name, command, sourceUri, sourceTreeId, image, instanceType, env, inputs, timeout, retries };
  await report(session, await submitJob(client, { ...input, ...queueing }), flags);
}

async function rerun(session: Session, id: string, flags: WaitFlag): Promise<void> {
  await report(session, await rerunJob(session.client, (await findJob(session, id)).id), flags);
}

async function wait(session: Session, id: string): Promise<void> {
  await report(session, await findJob(session, id), { wait: true });
}

async function cancel(session: Session, id: string, flags: WaitFlag): Promise<void> {
  const job = await cancelJob(session.client, (await findJob(session, id)).id);
  session.output.result(flags.wait ? await followJob(session.client, job, { onStatus: () => {} }) : job, describeJob);
}

export function addJob(program: Command): void {
  const job = program.command('job').description('run, rerun and cancel jobs, and fetch their outputs');
  const waitHelp = 'show the log until the job ends, and fail unless it succeeds';
  const about = (name: string, description: string): Command =>
    job.command(name).description(description).argument('<job>', JOB_ARGUMENT);

  withQueueFlags(withEnvFlags(job.command('run')), "all of the group's")
    .description('run a command as a job')
    .usage('[options] -- <command...>')
    .argument('<command...>', "run as it is, without a shell; for one, use: sh -c '...'")
    .option('--name <name>', "the job's name (default: its script's)")
    .option('--source <folder|uri>', 'the working folder, without what .gitignore names')
    .option('--image <name>', 'the image to run in (default: python)')
    .option('--instance-type <name>', 'the CPU, memory and GPUs to reserve (default: small)')
    .option('--input <name=uri>', 'stage a URI at $SLIPWAY_INPUTS/<name> (repeatable)', repeated)
    .option('--timeout <duration>', "how long it may run, like 90s or 1h30m; 0 for no limit (default: the group's)")
    .option('--retries <count>', 'how often to try again after it fails (default: 0)', wholeNumber)
    .option('--wait', waitHelp)
    .showHelpAfterError('Put -- before the command, like: slipway job run --source . -- python train.py --rate 0.1')
    .action(action(run));
  about('wait', waitHelp).action(action(wait));
  about('rerun', 'run a job again, with the same source and inputs').option('--wait', waitHelp).action(action(rerun));
  about('cancel', 'end a job and everything it started')
    .option('--wait', 'wait until it has ended')
    .action(action(cancel));
  about('outputs', "list a job's outputs, or download them")
    .argument('[output...]', 'which ones (default: all)')
    .option('-d, --download <folder>', 'save them in this folder')
    .action(action(showOutputs));
}
