import type { UserChange } from '../change.ts';
import type { Applied } from './applied.ts';

export async function auditApplied(change: UserChange, applied: Applied): Promise<Applied> {
  const { action, before, after } = applied;
  if (action !== 'UNCHANGED') {
    const verb = action === 'CREATED' ? 'create' : 'update';
    await change.audit({ action: verb, kind: after.kind, ...after.metadata, before: before ?? undefined, after });
  }
  return applied;
}
