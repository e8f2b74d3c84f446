/** From a manifest to a trigger. Whatever is changed, a slot that has had its run never gets another. */

import type { Prisma, Queries, Trigger } from '@slipway/db';
import { badInput, nameSchema, SlipwayError, validate } from '@slipway/specs';
import { type PipelineSpec, whyUnstorable } from '@slipway/specs/pipelines';
import {
  countSlots,
  firstSlotOf,
  MAX_FIRINGS,
  pacingInWords,
  setNamesOf,
  type TriggerSpec,
  triggerKindOf,
} from '@slipway/specs/triggers';
import { openProject, type ProjectWithGroup } from '../access/open.ts';
import { type Applied, sameJson } from '../apply/applied.ts';
import { auditApplied } from '../apply/audit-applied.ts';
import { keptSourceOf } from '../artifacts/source.ts';
import type { UserChange } from '../change.ts';
import { within } from '../errors.ts';
import { newId } from '../ids.ts';
import { checkOwnRules } from '../notifications/rules.ts';
import type { Maybe } from '../paging.ts';
import { takeDefinitionsTurn } from '../pipelines/recheck.ts';
import { topicsOf } from './events.ts';
import { addFirings, endWaiting, skipped } from './firings.ts';
import { findReruns } from './rerun.ts';
import { checkOwnTerms, checkTarget } from './target.ts';
import { announceTrigger, isActive, lockTrigger, triggerManifest, triggerSpecOf } from './trigger.ts';

interface Wanted {
  name: string;
  spec: TriggerSpec;
  sourceTreeId: string | null;
  isDeclared: boolean;
}

function timingOf(spec: TriggerSpec): unknown {
  const { cron, interval, anchor, timeZone, backfill, rerun } = spec;
  return { cron, interval, anchor, timeZone, backfill, runs: rerun?.runs, sets: backfill && setNamesOf(spec) };
}

function firstPlan(spec: TriggerSpec): Pick<Trigger, 'nextSlot' | 'total'> {
  if (spec.event || spec.rerun) return { nextSlot: null, total: spec.rerun?.runs.length ?? null };
  const first = firstSlotOf(spec, spec.backfill ? 0 : Date.now() + 1);
  return {
    nextSlot: first === undefined ? null : new Date(first),
    total: spec.backfill ? countSlots(spec, MAX_FIRINGS) * setNamesOf(spec).length : null,
  };
}

async function findLocked(db: Queries, projectId: string, name: string): Promise<Trigger | undefined> {
  await takeDefinitionsTurn(db, projectId);
  const found = await db.trigger.findUnique({ where: { projectId_name: { projectId, name } }, select: { id: true } });
  return found ? lockTrigger(db, found.id) : undefined;
}

function refuseIfAnother(existing: Trigger, { name, spec, isDeclared }: Wanted): void {
  if (existing.isDeclared && !(isDeclared && existing.pipeline === spec.pipeline))
    throw new SlipwayError(
      'CONFLICT',
      `The trigger "${name}" is declared by the pipeline "${existing.pipeline}". Change it there.`,
    );
  if (isDeclared && !existing.isDeclared)
    throw new SlipwayError('CONFLICT', `There is a trigger "${name}" already. Delete it, or choose another name.`);
  const [was, is] = [existing.kind, triggerKindOf(spec)].map((kind) => kind.toLowerCase());
  if (was !== is)
    throw new SlipwayError(
      'CONFLICT',
      `The trigger "${name}" is of the kind ${was}, and cannot become ${is}. Choose another name.`,
    );
}

/** What a change of its slots does to a trigger and to the firings that it has. One that was killed stays so. */
async function replan(
  change: UserChange,
  existing: Trigger,
  spec: TriggerSpec,
): Promise<Prisma.TriggerUncheckedUpdateInput> {
  const { db } = change;
  const { id: triggerId, state, kind } = existing;
  if (state === 'KILLED' || state === 'PENDING_KILL') return {};
  const gone = skipped('CHANGED', "The trigger's parameter sets were changed while it waited.");
  if (kind !== 'BACKFILL') await endWaiting(change, existing, { parameterSet: { notIn: setNamesOf(spec) } }, gone);
  if (sameJson(timingOf(triggerSpecOf(existing)), timingOf(spec))) return {};
  if (kind === 'RERUN') throw badInput('rerun.runs', 'cannot be changed. Make another rerun.');
  if (kind !== 'BACKFILL') return firstPlan(spec);
  await db.firing.deleteMany({ where: { triggerId, startedAt: null } });
  await db.firing.updateMany({ where: { triggerId }, data: { isCounted: false } });
  return { ...firstPlan(spec), ...(!isActive(existing) && { state: 'RUNNING', message: null, finishedAt: null }) };
}

async function store(change: UserChange, project: ProjectWithGroup, wanted: Wanted): Promise<Applied> {
  const { db } = change;
  const { name, spec, sourceTreeId, isDeclared } = wanted;
  const existing = await findLocked(db, project.id, name);
  const before = existing ? triggerManifest(existing, project.name) : null;
  if (existing) refuseIfAnother(existing, wanted);
  if (existing && before && existing.sourceTreeId === sourceTreeId && sameJson(existing.spec, spec)) {
    // Its pipeline may have changed under it.
    if (isDeclared && isActive(existing)) await checkOwnTerms(db, project, spec);
    return { id: existing.id, action: 'UNCHANGED', before, after: before };
  }

  const unstorable = whyUnstorable(spec);
  if (unstorable) throw badInput('spec', unstorable);
  await checkOwnRules(db, project, spec.notifications);
  // The other pipelines that a declared one needs may come later in the same apply.
  await (isDeclared ? checkOwnTerms : checkTarget)(db, project, spec);
  const reruns = spec.rerun && !existing ? await findReruns(db, project.id, spec.rerun) : [];
  const terms = {
    spec: spec as Prisma.InputJsonObject,
    pipeline: spec.pipeline ?? null,
    sourceTreeId,
    listensTo: topicsOf(spec.event),
    ownerId: change.actor.id,
    isChecked: false,
    ...(existing && pacingInWords(triggerSpecOf(existing)) !== pacingInWords(spec) && { nextBatchAt: null }),
    ...(existing?.state === 'INVALID' && { state: 'RUNNING' as const, message: null }),
  };
  const identity = { id: newId('trg'), projectId: project.id, name, kind: triggerKindOf(spec), isDeclared };
  const trigger = existing
    ? await db.trigger.update({
        where: { id: existing.id },
        data: { ...terms, ...(await replan(change, existing, spec)) },
      })
    : await db.trigger.create({ data: { ...identity, ...terms, ...firstPlan(spec), state: 'RUNNING' } });
  await addFirings(change, trigger, reruns);
  change.ring('trigger', trigger.id);
  announceTrigger(change, trigger);
  const after = triggerManifest(trigger, project.name);
  return auditApplied(change, { id: trigger.id, action: existing ? 'UPDATED' : 'CREATED', before, after });
}

export async function applyTrigger(
  change: UserChange,
  projectName: string,
  name: string,
  spec: TriggerSpec,
  uploaded?: Maybe<string>,
): Promise<Applied> {
  const project = await openProject(change, projectName, 'write');
  const { job } = spec;
  const sourceTreeId = job
    ? await within('job', () => keptSourceOf(change.db, project.id, job.source, uploaded))
    : null;
  return store(change, project, { name, spec, sourceTreeId, isDeclared: false });
}

/** Its firings go with it. Its runs stay, and those that are live go on. */
export async function removeTrigger(change: UserChange, trigger: Trigger, project: string): Promise<void> {
  await change.db.trigger.delete({ where: { id: trigger.id } });
  const before = triggerManifest(trigger, project);
  await change.audit({ action: 'delete', kind: 'Trigger', name: trigger.name, project, before });
  announceTrigger(change, trigger);
  if (trigger.sourceTreeId) change.ring('storage', trigger.projectId);
}

/** Makes the triggers that a pipeline has be those that it declares. True if that made or changed one. */
export async function syncDeclared(
  change: UserChange,
  project: ProjectWithGroup,
  pipeline: string,
  declared: PipelineSpec['triggers'] = {},
): Promise<boolean> {
  const names: string[] = [];
  let isChanged = false;
  for (const [key, spec] of Object.entries(declared)) {
    const name = validate(nameSchema, `${pipeline}-${key}`, `triggers.${key}`);
    names.push(name);
    const wanted = { name, spec: { pipeline, ...spec }, sourceTreeId: null, isDeclared: true };
    const { action } = await within(`triggers.${key}`, () => store(change, project, wanted));
    isChanged ||= action !== 'UNCHANGED';
  }
  const where = { projectId: project.id, pipeline, isDeclared: true, name: { notIn: names } };
  for (const trigger of await change.db.trigger.findMany({ where })) await removeTrigger(change, trigger, project.name);
  return isChanged;
}
