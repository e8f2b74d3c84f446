/** What `apply` and `diff` tell of the triggers in their manifests. */
import type { Trigger } from '../kinds/triggers.ts';
import type { Applied } from '../manifests.ts';
import type { Session } from '../session.ts';
import type { LocalManifest } from '../source.ts';
import { printable, say } from '../terminal/text.ts';
import { type Plan, planOf, triggersIn, warnOfFuture } from './plan.ts';

export interface PlannedTrigger {
  name: string;
  plan: Plan;
  /** The manifest that it is, or that declares it. */
  from: Pick<Applied, 'kind' | 'name'> & { project: string };
  /** As it is, once it has been applied. */
  current?: Trigger;
}

/** Unless it is a dry run, the size of each backfill is said before anything is applied. */
export async function planTriggers(session: Session, local: LocalManifest[], dryRun = false) {
  const planned: PlannedTrigger[] = [];
  for (const { manifest } of local) {
    const { kind, metadata } = manifest;
    const project = ('project' in metadata && metadata.project) || session.project;
    for (const [name, spec] of triggersIn(manifest)) {
      const plan = await planOf(session.client, spec);
      if (spec.backfill && !dryRun) say(`The backfill ${name} has ${plan.summary}`);
      warnOfFuture(`The backfill ${name}`, plan);
      planned.push({ name, plan, from: { kind, name: metadata.name, project } });
    }
  }
  return planned;
}

export function triggersOf({ kind, name, project }: Applied, planned: PlannedTrigger[]): PlannedTrigger[] {
  return planned.filter(({ from }) => from.kind === kind && from.name === name && from.project === project);
}

/** Applying does not wake one that is paused or has ended, so what it is counts for more than its plan. */
function wordsFor({ plan, current }: PlannedTrigger): string {
  if (current && current.state !== 'RUNNING') return `${plan.timing}. It is ${current.state}: ${current.message}`;
  return current?.webhookUrl ? `${plan.timing}: ${current.webhookUrl}` : plan.summary;
}

export function describePlanned(trigger: PlannedTrigger): string {
  return `  ${trigger.from.kind === 'Trigger' ? '' : `trigger/${trigger.name}: `}${printable(wordsFor(trigger))}`;
}

function factsOfOne({ name, plan: { summary: _summary, ...plan }, current }: PlannedTrigger): object {
  if (!current) return { name, ...plan };
  const { state, message, progress, webhookUrl, nextTimes } = current;
  return { name, state, message, ...plan, nextTime: nextTimes[0] ?? null, webhookUrl, progress };
}

/** For `-o json`: a Trigger's facts go at the top level, and those that a Pipeline declares in its `triggers`. */
export function factsOf(item: Applied, own: PlannedTrigger[]): object {
  const facts = own.map(factsOfOne);
  if (item.kind === 'Trigger') return facts[0] ?? {};
  return facts.length > 0 ? { triggers: facts } : {};
}
