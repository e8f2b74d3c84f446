import { type Deployment, waitForDeployment } from './kinds/deployments.ts';
import { followJob, type Job } from './kinds/jobs.ts';
import type { Status } from './kinds/kind.ts';
import { logText } from './logs.ts';
import type { Session } from './session.ts';
import { paint, printable, say } from './terminal/text.ts';

/** The command carries on to print its result, and then exits with a failure. */
export function fail(
  subject: string,
  { state, reason, message }: Status & { reason: string | null },
  next: string,
): void {
  const why = `${reason && reason !== state ? ` (${reason})` : ''}${message ? `: ${message}` : '.'}`;
  say(`${paint('red', 'error:', process.stderr)} ${subject} is ${state}${printable(why)}\n${next}`);
  process.exitCode = 1;
}

/** Ctrl-C ends only the waiting, and `hint` says so. */
export function hintOnInterrupt<Result>(hint: string, waiting: Promise<Result>): Promise<Result> {
  const leave = (): void => {
    say(`\n${hint}`);
    process.kill(process.pid, 'SIGINT');
  };
  process.once('SIGINT', leave);
  return waiting.finally(() => process.off('SIGINT', leave));
}

/** `--wait` for a job: shows its progress and its log on standard error until it has ended. */
export async function awaitJob({ client }: Session, job: Job): Promise<Job> {
  const ended = await hintOnInterrupt(
    `The job goes on. Follow it with "slipway logs ${job.id} -f", or end it with "slipway job cancel ${job.id}".`,
    followJob(client, job, {
      onLine: (line) => say(logText(line, process.stderr)),
      onStatus: (line) => say(paint('dim', `${job.id} is ${printable(line)}`, process.stderr)),
    }),
  );
  if (ended.state !== 'SUCCEEDED') fail(job.id, ended, `Run it again with "slipway job rerun ${job.id}".`);
  return ended;
}

/** `--wait` for a deployment. */
export async function awaitDeployment(
  session: Session,
  name: string,
  wanted: Deployment['state'],
): Promise<Deployment> {
  const { client, project } = session;
  const onStatus = (line: string): void => say(paint('dim', `${name} is ${printable(line)}`, process.stderr));
  const settled = await waitForDeployment(client, project, name, { onStatus });
  const isUp = settled.state === 'READY' || settled.state === 'IDLE' || settled.reason === 'PAUSED';
  if (wanted === 'READY' ? !isUp : settled.state !== wanted)
    fail(name, settled, `Its log: slipway logs deployment/${name} -p ${project}`);
  return settled;
}
