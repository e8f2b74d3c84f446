import { badInput, type ServingRuntimeSpec } from '@slipway/specs';
import { requireAdmin } from '../access/policy.ts';
import type { Applied } from '../apply/applied.ts';
import { applyEntry, deleteEntry } from '../catalog/changes.ts';
import { findPullLogin } from '../catalog/images.ts';
import type { UserChange } from '../change.ts';
import { isBuiltIn } from './built-in.ts';

/** Revisions keep the server that they were made with, so a change reaches only later ones. */
export function applyServingRuntime(change: UserChange, name: string, spec: ServingRuntimeSpec): Promise<Applied> {
  return applyEntry(change, 'ServingRuntime', name, spec, async (before) => {
    if (!before && isBuiltIn(name)) {
      const fix = 'Choose another name, and a higher priority to have yours chosen first.';
      throw badInput('metadata.name', `${name} is a built-in runtime. ${fix}`);
    }
    await findPullLogin(change.db, spec.images);
  });
}

export async function deleteServingRuntime(change: UserChange, name: string): Promise<void> {
  requireAdmin(change.actor, 'change runtimes');
  if (isBuiltIn(name) && !(await change.db.servingRuntime.findUnique({ where: { name } })))
    throw badInput('name', `${name} is a built-in runtime, which cannot be deleted.`);
  await deleteEntry(change, 'ServingRuntime', name, { workloads: { revision: { runtime: name } } });
}
