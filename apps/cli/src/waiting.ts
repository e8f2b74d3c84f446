import { isDeepStrictEqual } from 'node:util';
import { type DeploymentSpec, splitSpec } from '@slipway/specs';
import { type Deployment, waitForDeployment } from './kinds/deployments.ts';
import { followJob, type Job } from './kinds/jobs.ts';
import type { Status } from './kinds/kind.ts';
import { logText } from './logs.ts';
import type { Applied } from './manifests.ts';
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

/** `newest` also fails for one that serves, but was rolled back. */
export type Expectation = 'stopped' | 'serving' | 'newest';

/** An earlier rollback is no failure of a manifest that asks for nothing new of the server. */
export function expectationOf({ before, after }: Applied): Expectation {
  const serverOf = (manifest: unknown) => manifest && splitSpec((manifest as { spec: DeploymentSpec }).spec).revision;
  return isDeepStrictEqual(serverOf(before), serverOf(after)) ? 'serving' : 'newest';
}

/** `--wait` for a deployment. One that has scaled to zero, or waits to be promoted, has got as far as it will. */
export async function awaitDeployment(session: Session, name: string, expected: Expectation): Promise<Deployment> {
  const { client, project } = session;
  const onStatus = (line: string): void => say(paint('dim', `${name} is ${printable(line)}`, process.stderr));
  const { settled, wentBack } = await waitForDeployment(client, project, name, { onStatus });
  const { state, reason, workload } = settled;
  const isServing = state === 'READY' || state === 'IDLE' || reason === 'PAUSED';
  if (expected === 'stopped' ? state !== 'STOPPED' : !isServing) {
    fail(name, settled, workload ? `Its log: slipway logs deployment/${name} -p ${project}` : eventsHint(settled));
  } else if (wentBack || (expected === 'newest' && reason === 'ROLLED_BACK')) fail(name, settled, eventsHint(settled));
  return settled;
}

const eventsHint = ({ name, project }: Deployment): string =>
  `Its history: slipway rollout events ${name} -p ${project}`;
