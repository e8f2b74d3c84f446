import { graphql } from '@slipway/client';
import { badInput, messageOf } from '@slipway/specs';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { wholeNumber } from '../flags.ts';
import { describeFirings, FiringFields, flattenFiring, stateOfAll } from '../kinds/firings.ts';
import { getTrigger, hasEnd, type Trigger } from '../kinds/triggers.ts';
import type { Session } from '../session.ts';
import { confirm } from '../terminal/input.ts';
import { count, printable, say } from '../terminal/text.ts';
import { type ScheduleFlags, scheduleOf, withRerunFlags, withScheduleFlags } from '../triggers/flags.ts';
import { previewSchedule, warnOfFuture } from '../triggers/plan.ts';
import { awaitFirings, awaitTrigger, followTrigger } from '../triggers/waiting.ts';
import { timeIn } from '../triggers/words.ts';
import { describeTrigger, rerunFailures } from './batches.ts';
import { SECRET_VARIABLE, send } from './trigger-send.ts';

const Pause = graphql('mutation Pause($input: PauseTriggerInput!) { pauseTrigger(input: $input) { trigger { id } } }');
const Resume = graphql(
  'mutation Resume($input: ResumeTriggerInput!) { resumeTrigger(input: $input) { trigger { id } } }',
);
const Kill = graphql('mutation Kill($input: KillTriggerInput!) { killTrigger(input: $input) { trigger { id } } }');
const Run = graphql(
  'mutation RunTrigger($input: RunTriggerInput!) { runTrigger(input: $input) { firings { ...FiringFields } } }',
  [FiringFields],
);

function show({ output }: Session, trigger: Trigger): void {
  const { nextTimes, timeZone } = trigger;
  output.result(trigger, describeTrigger);
  if (nextTimes[0]) say(`Next: ${timeIn(timeZone, nextTimes[0])}.`);
}

async function pause(session: Session, name: string): Promise<void> {
  await session.client.request(Pause, { input: { project: session.project, name } });
  const trigger = await getTrigger(session, name);
  show(session, trigger);
  if (trigger.progress.running > 0) say(`It lets ${count(trigger.progress.running, 'run')} go on.`);
}

async function resume(session: Session, name: string, flags: { wait?: boolean }): Promise<void> {
  await session.client.request(Resume, { input: { project: session.project, name } });
  show(session, await (flags.wait ? awaitTrigger : getTrigger)(session, name));
}

async function wait(session: Session, name: string): Promise<void> {
  const trigger = await awaitTrigger(session, name);
  if (!hasEnd(trigger) && !process.exitCode) say(`${name} has no end to wait for.`);
  show(session, trigger);
}

async function kill(session: Session, name: string, flags: { yes?: boolean; wait?: boolean }): Promise<void> {
  const { finishedAt, state, progress } = await getTrigger(session, name);
  if (!flags.yes && !finishedAt && state !== 'PENDING_KILL') {
    const { running, pending } = progress;
    const loss = `ends ${name} for good, and cancels its runs: ${running} running, ${pending} pending`;
    if (!process.stdin.isTTY) throw badInput('--yes', `is required without a terminal. This ${loss}.`);
    await confirm(`This ${loss}. Kill it?`);
  }
  await session.client.request(Kill, { input: { project: session.project, name } });
  show(session, await (flags.wait ? followTrigger : getTrigger)(session, name));
}

function eventOf(text: string | undefined): unknown {
  try {
    return text === undefined ? undefined : JSON.parse(text);
  } catch (error) {
    throw badInput('--event', `must be JSON, like '{"body": {"day": "2026-01-31"}}'. ${messageOf(error)}.`);
  }
}

async function run(session: Session, name: string, flags: { event?: string; wait?: boolean }): Promise<void> {
  const input = { project: session.project, name, event: eventOf(flags.event) };
  const fired = (await session.client.request(Run, { input })).runTrigger.firings.map(flattenFiring);
  const firings = flags.wait ? await awaitFirings(session, name, fired) : fired;
  session.output.result({ trigger: name, state: stateOfAll(firings), firings }, describeFirings(firings));
}

async function preview({ client, output }: Session, flags: ScheduleFlags & { count?: number }): Promise<void> {
  const found = await previewSchedule(client, { ...scheduleOf(flags), count: flags.count });
  const { timing, nextTimes, slotCount } = found;
  const heading = `${printable(timing)}${slotCount === null ? '' : `: ${count(slotCount, 'slot')}`}`;
  const times = nextTimes.map((time) => `  ${timeIn(flags.timeZone ?? 'UTC', time)}`);
  const rest = (slotCount ?? 0) - times.length;
  output.result(found, [heading, ...times, ...(rest > 0 ? [`  and ${rest} more`] : [])].join('\n'));
  warnOfFuture('The window', found);
}

export function addTrigger(program: Command): void {
  const trigger = program.command('trigger').description('pause, fire and kill triggers, and repeat what failed');
  const about = (name: string, description: string): Command =>
    trigger.command(name).description(description).argument('<trigger>', "the trigger's name");
  const waitHelp = 'show the progress of a backfill or a rerun until it ends, and fail unless it succeeds';

  about('pause', 'stop it from firing; its runs go on').action(action(pause));
  about('resume', 'go on without replaying the pause, or try the slots again that got no run')
    .option('--wait', waitHelp)
    .action(action(resume));
  about('run', 'fire a schedule or an event trigger once, now, also while it is paused')
    .option('--event <json>', 'what expressions read as "event"')
    .option('--wait', 'follow its runs, and fail unless they succeed')
    .action(action(run));
  about('kill', 'end it for good, and cancel its runs')
    .option('-y, --yes', 'do not ask first')
    .option('--wait', 'wait until its runs have ended')
    .action(action(kill));
  about('wait', waitHelp).action(action(wait));
  withRerunFlags(about('rerun', 'repeat its runs that did not succeed')).action(action(rerunFailures));
  about('send', 'sign a JSON body, and post it to its webhook')
    .argument('<file>', 'the body, or - for standard input')
    .option('--secret-file <path>', `holds the webhook's secret (default: it is in $${SECRET_VARIABLE})`)
    .option('--id <id>', 'of the event; one that was sent before does not fire again (default: a new one)')
    .option('--wait', 'follow its runs, and fail unless they succeed; for this you must be signed in')
    .action(action(send));
  withScheduleFlags(trigger.command('preview'))
    .description("show a schedule in words with its next times, or a window's slots")
    .option('--count <number>', 'how many times to show (default: 5)', wholeNumber)
    .action(action(preview));
}
