import { type Command, Option } from 'commander';
import { structuredPatch } from 'diff';
import { stringify } from 'yaml';
import { action } from '../command.ts';
import { repeated } from '../flags.ts';
import { getJob } from '../kinds/jobs.ts';
import { getTrigger } from '../kinds/triggers.ts';
import { type Applied, applyManifests, readManifests } from '../manifests.ts';
import { AWAITS_APPROVAL } from '../models/moves.ts';
import type { Session } from '../session.ts';
import { paint, print, printable, say } from '../terminal/text.ts';
import { describePlanned, factsOf, type PlannedTrigger, planTriggers, triggersOf } from '../triggers/applying.ts';
import { awaitTrigger } from '../triggers/waiting.ts';
import { awaitDeployment, awaitJob, expectationOf } from '../waiting.ts';

interface ApplyFlags {
  filename: string[];
  recursive?: boolean;
  dryRun?: boolean;
  wait?: boolean;
}

const DIFFERS = 1;
const COULD_NOT_COMPARE = 2;

const labelOf = ({ kind, name }: Applied): string => `${kind.toLowerCase()}/${name}`;

async function send(session: Session, flags: ApplyFlags): Promise<{ item: Applied; triggers: PlannedTrigger[] }[]> {
  const local = await readManifests(flags.filename, flags.recursive);
  const planned = await planTriggers(session, local, flags.dryRun);
  const applied = await applyManifests(session.client, session.project, local, flags.dryRun);
  for (const trigger of flags.dryRun ? [] : planned) {
    trigger.current = await getTrigger(session.inProject(trigger.from.project), trigger.name);
  }
  return applied.map((item) => ({ item, triggers: triggersOf(item, planned) }));
}

async function outcomeOf(session: Session, applied: Applied) {
  const { kind, id, name, project } = applied;
  if (kind === 'Job') return awaitJob(session, await getJob(session.client, id));
  if (kind === 'Deployment')
    return awaitDeployment(session.inProject(project ?? undefined), name, expectationOf(applied));
  return undefined;
}

async function awaitTriggers(session: Session, triggers: PlannedTrigger[]): Promise<void> {
  for (const trigger of triggers) {
    trigger.current = await awaitTrigger(session.inProject(trigger.from.project), trigger.name);
    if (!session.output.format) print(`trigger/${trigger.name} ${trigger.current.state}`);
  }
}

async function apply(session: Session, flags: ApplyFlags): Promise<void> {
  const { output } = session;
  const applied = await send(session, flags);
  for (const { item, triggers } of output.format ? [] : applied) {
    const note = flags.dryRun ? ' (dry run)' : item.kind === 'Job' ? ` (${item.id})` : '';
    print(`${labelOf(item)} ${item.action.toLowerCase()}${note}`);
    for (const one of triggers) print(describePlanned(one));
  }
  const results = [];
  for (const { item, triggers } of applied) {
    const { before: _before, after: _after, ...result } = item;
    const outcome = flags.wait ? await outcomeOf(session, item) : undefined;
    if (outcome && !output.format) print(`${labelOf(item)} ${outcome.state}`);
    if (flags.wait) await awaitTriggers(session, triggers);
    results.push({
      ...result,
      ...(outcome && { state: outcome.state, reason: outcome.reason, message: outcome.message }),
      ...factsOf(item, triggers),
    });
  }
  output.result(results, '');
  const notices = applied.flatMap(({ item }) => item.notice ?? []);
  for (const notice of notices) say(`${paint('yellow', 'not yet:', process.stderr)} ${printable(notice)}`);
  if (notices.length > 0 && !flags.dryRun) process.exitCode ||= AWAITS_APPROVAL;
}

export function describeChange(item: Applied, triggers: PlannedTrigger[] = []): string {
  // Postgres keeps JSON in an order of its own.
  const textOf = (manifest: unknown): string =>
    manifest ? stringify(manifest, { lineWidth: 0, sortMapEntries: true }) : '';
  const lines = structuredPatch('', '', textOf(item.before), textOf(item.after)).hunks.flatMap((hunk) => [
    paint('cyan', `@@ -${hunk.oldStart},${hunk.oldLines} +${hunk.newStart},${hunk.newLines} @@`),
    ...hunk.lines
      .map(printable)
      .map((line) => (line[0] === ' ' ? line : paint(line[0] === '+' ? 'green' : 'red', line))),
  ]);
  const same = '  The manifest is the same, but the files it points at have changed, or it would be started again.';
  const heading = `${labelOf(item)} would be ${item.action.toLowerCase()}`;
  if (item.notice) lines.push(`  ${printable(item.notice)}`);
  return [paint('bold', heading), ...triggers.map(describePlanned), ...(lines.length > 0 ? lines : [same])].join('\n');
}

async function diff(session: Session, flags: ApplyFlags): Promise<void> {
  process.exitCode = COULD_NOT_COMPARE;
  const changes = (await send(session, { ...flags, dryRun: true })).filter(
    ({ item }) => item.action !== 'UNCHANGED' || item.notice,
  );
  process.exitCode = changes.length > 0 ? DIFFERS : 0;
  session.output.result(
    changes.map(({ item, triggers }) => ({ ...item, ...factsOf(item, triggers) })),
    changes.map(({ item, triggers }) => describeChange(item, triggers)).join('\n\n'),
  );
}

export function addApply(program: Command): void {
  const readingManifests = (name: string): Command =>
    program
      .command(name)
      .requiredOption('-f, --filename <path>', 'a manifest file, a folder of them, or - (repeatable)', repeated)
      .option('-R, --recursive', 'also read the folders below');

  readingManifests('apply')
    .description('create or update what manifests describe: all of it, or nothing')
    .option('--dry-run', 'check everything and change nothing')
    .addOption(
      new Option('--wait', 'wait until jobs and backfills have succeeded, and deployments are ready').conflicts(
        'dryRun',
      ),
    )
    .action(action(apply));
  readingManifests('diff').description('show what apply would change; exits with 1 if anything').action(action(diff));
}
