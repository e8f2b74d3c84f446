/** `pipeline backfill`, `pipeline rerun` and `trigger rerun`: each makes a trigger that has an end. */
import { randomBytes } from 'node:crypto';
import { graphql, hasCode } from '@slipway/client';
import { API_VERSION, badInput, nameSchema, validate } from '@slipway/specs';
import { triggerSpecSchema } from '@slipway/specs/triggers';
import { type EnvFlags, envOf, pairs } from '../flags.ts';
import { findRun } from '../kinds/runs.ts';
import { getTrigger } from '../kinds/triggers.ts';
import { applyDocument } from '../manifests.ts';
import type { Session } from '../session.ts';
import { confirm } from '../terminal/input.ts';
import { count, say } from '../terminal/text.ts';
import { type BatchFlags, type RerunFlags, type ScheduleFlags, scheduleOf } from '../triggers/flags.ts';
import { planOf, warnOfFuture } from '../triggers/plan.ts';
import { awaitTrigger } from '../triggers/waiting.ts';

const Rerun = graphql(`
  mutation RerunRuns($input: RerunRunsInput!) { rerunRuns(input: $input) { trigger { name progress { total } } } }
`);

interface BackfillFlags extends ScheduleFlags, BatchFlags, EnvFlags {
  param?: string[];
  revision?: number;
  dryRun?: boolean;
  yes?: boolean;
}

export const describeTrigger = ({ name, state }: { name: string; state: string }): string => `trigger/${name} ${state}`;

async function handOver(session: Session, name: string, { wait }: BatchFlags): Promise<void> {
  if (wait) return session.output.result(await awaitTrigger(session, name), describeTrigger);
  session.output.result(await getTrigger(session, name), name);
  say(`Follow it with "slipway trigger wait ${name}".`);
}

/** Applying under a name that is taken would change that trigger. */
async function freeName(session: Session, pipeline: string, wanted: string | undefined): Promise<string> {
  if (wanted === undefined) return `${pipeline.slice(0, 45)}-backfill-${randomBytes(4).toString('hex')}`;
  try {
    await getTrigger(session, validate(nameSchema, wanted, '--name'));
  } catch (error) {
    if (hasCode(error, 'NOT_FOUND')) return wanted;
    throw error;
  }
  throw badInput('--name', `there is a trigger "${wanted}" already. Choose another name.`);
}

export async function backfill(session: Session, pipeline: string, flags: BackfillFlags): Promise<void> {
  const { client, project, output } = session;
  const { start, end, revision, maxConcurrency } = flags;
  if (start === undefined && end === undefined) throw badInput('--start', 'is required, and so is --end.');
  const values = { params: Object.fromEntries(pairs('--param', 'name=value', flags.param)), env: envOf(flags) };
  const given = Object.entries(values).filter(([, value]) => Object.keys(value).length > 0);
  const wanted = { pipeline, revision, ...scheduleOf(flags), ...Object.fromEntries(given), maxConcurrency };
  const spec = validate(triggerSpecSchema, wanted);
  const name = await freeName(session, pipeline, flags.name);
  const manifest = { apiVersion: API_VERSION, kind: 'Trigger', metadata: { name }, spec };
  // Nobody is asked about a backfill that would be refused.
  await applyDocument(client, project, manifest, { dryRun: true });
  const { summary, ...plan } = await planOf(client, spec);
  warnOfFuture('The backfill', plan);
  if (flags.dryRun) return output.result({ ...plan, manifest }, summary);
  say(summary);
  if (!flags.yes && process.stdin.isTTY) await confirm(`Start ${count(plan.runCount ?? 0, 'run')} of ${pipeline}?`);
  await applyDocument(client, project, manifest);
  await handOver(session, name, flags);
}

async function rerun(session: Session, what: { runs: string[] } | { trigger: string }, flags: RerunFlags) {
  const { client, project } = session;
  const { name, from, upTo, maxConcurrency } = flags;
  const mode = flags.restart ? ('RESTART' as const) : ('RESUME' as const);
  const input = { project, ...what, name, mode, from, upTo, maxConcurrency };
  const { trigger } = (await client.request(Rerun, { input })).rerunRuns;
  say(`The trigger ${trigger.name} repeats ${count(trigger.progress.total, 'run')}.`);
  await handOver(session, trigger.name, flags);
}

export function rerunFailures(session: Session, trigger: string, flags: RerunFlags): Promise<void> {
  return rerun(session, { trigger }, flags);
}

export async function rerunRuns(session: Session, targets: string[], flags: RerunFlags): Promise<void> {
  const runs = new Set<string>();
  for (const target of targets)
    runs.add(/^(run|job)-\w{12}$/.test(target) ? target : (await findRun(session, target)).id);
  await rerun(session, { runs: [...runs] }, flags);
}
