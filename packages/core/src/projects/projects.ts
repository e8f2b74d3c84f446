import { Prisma, type Project } from '@slipway/db';
import {
  badInput,
  nameSchema,
  type ProjectSpec,
  projectSpecSchema,
  quote,
  type Retention,
  retentionSchema,
  SlipwayError,
  validate,
} from '@slipway/specs';
import type { Caller } from '../access/actor.ts';
import { openGroup, openProject } from '../access/open.ts';
import { can, placeOfGroup, placeOfProject, readableGroups } from '../access/policy.ts';
import { type Applied, compare, type ManifestDocument, sameJson, toManifest } from '../apply/applied.ts';
import { auditApplied } from '../apply/audit-applied.ts';
import type { UserChange } from '../change.ts';
import { alreadyExists, refuseIfUsed } from '../errors.ts';
import { newId } from '../ids.ts';
import { type ListRequest, matching, orderOf, type Page, paginateTable } from '../paging.ts';

export const retentionOf = ({ retention }: Project): Retention => (retention as Retention | null) ?? {};

export function projectManifest(project: Project, group: string): ManifestDocument {
  return toManifest('Project', project.name, {
    group,
    description: project.description ?? undefined,
    retention: project.retention ?? undefined,
  });
}

export async function applyProject(change: UserChange, name: string, spec: ProjectSpec): Promise<Applied> {
  const group = await openGroup(change, spec.group, 'write');
  const before = await change.db.project.findUnique({ where: { name } });
  if (before && before.groupId !== group.id) {
    if (!can(change.actor, 'read', placeOfProject(before))) throw alreadyExists('project', name);
    throw badInput('group', `the project ${quote(name)} belongs to another group, and projects cannot move.`);
  }
  const { description = null, retention = {} } = spec;
  if (!sameJson(retention, before ? retentionOf(before) : {}) && !can(change.actor, 'manage', placeOfGroup(group))) {
    const fix = `Leave it as "slipway get project ${name} -o yaml" shows it, or ask one of them.`;
    throw new SlipwayError('FORBIDDEN', `retention: only the group's admins may change it. ${fix}`, 'retention');
  }
  const data = { description, retention: sameJson(retention, {}) ? Prisma.DbNull : retention };
  const project = before
    ? await change.db.project.update({ where: { id: before.id }, data })
    : await change.db.project.create({ data: { id: newId('prj'), name, groupId: group.id, ...data } });
  return auditApplied(
    change,
    compare(project.id, before && projectManifest(before, group.name), projectManifest(project, group.name)),
  );
}

export async function createProject(change: UserChange, input: unknown): Promise<Project> {
  const { name, ...spec } = validate(projectSpecSchema.extend({ name: nameSchema }), input);
  const { id, action } = await applyProject(change, name, spec);
  if (action !== 'CREATED') throw alreadyExists('project', name);
  return change.db.project.findUniqueOrThrow({ where: { id } });
}

export async function setRetention(change: UserChange, name: string, ages: unknown): Promise<Project> {
  const { id, group, description } = await openProject(change, name, 'manage');
  const retention = validate(retentionSchema, ages);
  await applyProject(change, name, { group: group.name, description: description ?? undefined, retention });
  return change.db.project.findUniqueOrThrow({ where: { id } });
}

/** Only an empty project goes, so that one slip cannot take a team's work with it. */
export async function deleteProject(change: UserChange, name: string): Promise<void> {
  const project = await openProject(change, name, 'manage');
  const { _count: held } = await change.db.project.findUniqueOrThrow({
    where: { id: project.id },
    select: {
      _count: {
        select: {
          deployments: true,
          models: true,
          files: true,
          secrets: true,
          workloads: true,
          pipelines: true,
          runs: true,
          triggers: true,
          datasets: true,
          experimentRuns: { where: { deletedAt: null } },
          notifications: true,
        },
      },
    },
  });
  const contents = Object.entries(held).filter(([, count]) => count > 0);
  refuseIfUsed(
    'project',
    name,
    contents.map(([kind]) =>
      kind === 'workloads' ? 'its jobs or model servers' : `its ${kind.replace('Runs', ' runs')}`,
    ),
  );
  await change.db.project.delete({ where: { id: project.id } });
  await change.audit({ action: 'delete', kind: 'Project', name, before: projectManifest(project, project.group.name) });
}

export function listProjects({ db, actor }: Caller, request: ListRequest): Promise<Page<Project>> {
  const where = {
    id: actor.limits?.project?.id,
    groupId: readableGroups(actor),
    ...matching(request.search, 'name', 'description'),
  };
  return paginateTable(request, db.project, where, orderOf(request));
}
