/** `--wait` for a trigger, and for what it has fired. */
import { graphql } from '@slipway/client';
import { describeFirings, type Firing, findFiring, pageOfFirings } from '../kinds/firings.ts';
import { getJob } from '../kinds/jobs.ts';
import { type Status, statusReporter } from '../kinds/kind.ts';
import { getTrigger, hasEnd, ProgressFields, type Trigger } from '../kinds/triggers.ts';
import { awaitRun } from '../pipelines/waiting.ts';
import type { Session } from '../session.ts';
import { paint, printable, say } from '../terminal/text.ts';
import { awaitJob, fail, hintOnInterrupt } from '../waiting.ts';
import { describeProgress } from './words.ts';

const WatchTrigger = graphql(
  `subscription WatchTrigger($project: String!, $name: String!) {
    trigger(project: $project, name: $name) { kind state message progress { ...ProgressFields } }
  }`,
  [ProgressFields],
);

/** How many times the count is shown, at most. */
const MILESTONES = 100;
const FAILURES_SHOWN = 10;
/** One whose pipeline or secret has just been mended stays INVALID until a worker has looked at it again. */
const INVALID_GRACE_MS = 5000;

const reporterFor = (name: string): ((status: Status) => void) =>
  statusReporter((line) => say(paint('dim', `${name} is ${printable(line)}`, process.stderr)));

/** Shows its progress until it has ended or cannot go on. For one that has no end, it waits only during a kill. */
export async function followTrigger(session: Session, name: string): Promise<Trigger> {
  const { client, project } = session;
  const report = reporterFor(name);
  const givingUp = new AbortController();
  let grace: NodeJS.Timeout | undefined;
  let shown = -1;
  for await (const { trigger } of client.subscribe(WatchTrigger, { project, name }, { signal: givingUp.signal })) {
    const { state, progress } = trigger;
    if (state === 'INVALID') {
      grace ??= setTimeout(() => givingUp.abort(), INVALID_GRACE_MS);
      continue;
    }
    clearTimeout(grace);
    grace = undefined;
    if (!hasEnd(trigger) && state !== 'PENDING_KILL') break;
    if (state === 'RUNNING' || state === 'PAUSED' || state === 'PENDING_KILL') report(trigger);
    const milestone = Math.floor(MILESTONES * (1 - (progress.pending + progress.running) / progress.total));
    if (hasEnd(trigger) && milestone !== shown) say(`${name}: ${describeProgress(progress)}`);
    shown = milestone;
  }
  return getTrigger(session, name);
}

async function adviceFor(session: Session, { name, state, isDeclared }: Trigger): Promise<string> {
  if (state === 'INVALID') return 'It goes on by itself once that is mended.';
  if (state === 'KILLED') return `To start it anew, delete it and apply ${isDeclared ? 'its pipeline' : 'it'} again.`;
  const { nodes, pageInfo } = await pageOfFirings(session, name, {
    first: FAILURES_SHOWN,
    states: ['FAILED', 'CANCELLED'],
  });
  return [
    describeFirings(nodes),
    pageInfo.hasNextPage && `All of them: slipway get firings --trigger ${name} --state FAILED,CANCELLED`,
    nodes.some(({ startedAt }) => startedAt) && `Repeat what failed with "slipway trigger rerun ${name}".`,
    nodes.some(({ startedAt }) => !startedAt) && `Try those that got no run with "slipway trigger resume ${name}".`,
  ]
    .filter(Boolean)
    .join('\n');
}

/** Fails unless a backfill or a rerun succeeds, or any other trigger is able to fire. */
export async function awaitTrigger(session: Session, name: string): Promise<Trigger> {
  const trigger = await hintOnInterrupt(
    `It goes on. Follow it with "slipway trigger wait ${name}", or end it with "slipway trigger kill ${name}".`,
    followTrigger(session, name),
  );
  if (['FAILED', 'INVALID', 'KILLED'].includes(trigger.state))
    fail(name, { ...trigger, reason: null }, await adviceFor(session, trigger));
  return trigger;
}

async function untilItsTurn(session: Session, name: string, { id }: Firing): Promise<Firing> {
  const report = statusReporter(() => say(paint('dim', `It waits for its turn in ${name}.`, process.stderr)));
  for await (const _ of session.client.subscribe(WatchTrigger, { project: session.project, name })) {
    const firing = await findFiring(session, name, id);
    if (firing.state !== 'PENDING') return firing;
    report(firing);
  }
  return findFiring(session, name, id);
}

async function awaitFiring(session: Session, name: string, fired: Firing): Promise<Firing> {
  const firing = fired.state === 'PENDING' ? await untilItsTurn(session, name, fired) : fired;
  const { run, job, parameterSet } = firing;
  if (run || job) say(`Started ${run ?? job}${parameterSet ? ` for the set ${parameterSet}` : ''}.`);
  if (run) await awaitRun(session.client, run);
  else if (job) await awaitJob(session, await getJob(session.client, job));
  else fail('The firing', firing, `See "slipway get trigger ${name}".`);
  return findFiring(session, name, firing.id);
}

/** Follows the run or job of each to its end, and fails unless all succeed. */
export async function awaitFirings(session: Session, name: string, fired: Firing[]): Promise<Firing[]> {
  const ended = [];
  for (const firing of fired) ended.push(await awaitFiring(session, name, firing));
  return ended;
}
