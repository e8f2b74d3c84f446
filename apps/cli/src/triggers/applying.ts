/** What `apply` and `diff` tell of the triggers in their manifests. */
import { getTrigger } from '../kinds/triggers.ts';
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

export function describePlan({ name, plan, from }: PlannedTrigger, words = plan.summary): string {
  return `  ${from.kind === 'Trigger' ? '' : `trigger/${name}: `}${printable(words)}`;
}

/** Applying does not wake one that is paused or was killed, so its next time would mislead. */
export async function describeApplied(session: Session, planned: PlannedTrigger): Promise<string> {
  const { name, plan, from } = planned;
  const { state, message, webhookUrl } = await getTrigger(session.inProject(from.project), name);
  if (state !== 'RUNNING') return describePlan(planned, `${plan.timing}. It is ${state}: ${message}`);
  return describePlan(planned, webhookUrl ? `${plan.timing}: ${webhookUrl}` : plan.summary);
}

/** For `-o json`: a Trigger's facts go at the top level, and those that a Pipeline declares in its `triggers`. */
export function factsOf(item: Applied, own: PlannedTrigger[], outcomes: object[] = []): object {
  const facts = own.map(({ name, plan: { summary: _summary, ...plan } }, at) => ({ name, ...plan, ...outcomes[at] }));
  if (item.kind === 'Trigger') return facts[0] ?? {};
  return facts.length > 0 ? { triggers: facts } : {};
}
