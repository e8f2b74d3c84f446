import type { AuditEvent } from '@slipway/db';
import type { Caller } from '../access/actor.ts';
import { requireAdmin } from '../access/policy.ts';
import { type ListRequest, type Maybe, matching, type Page, paginateTable } from '../paging.ts';

export interface AuditRequest extends Omit<ListRequest, 'sort'> {
  actor?: Maybe<string>;
  kind?: Maybe<string>;
  name?: Maybe<string>;
  project?: Maybe<string>;
  oldestFirst?: Maybe<boolean>;
}

export function listAuditEvents(caller: Caller, request: AuditRequest): Promise<Page<AuditEvent>> {
  requireAdmin(caller.actor, 'read the audit log', 'read');
  const where = {
    actor: request.actor || undefined,
    kind: request.kind || undefined,
    name: request.name || undefined,
    project: request.project || undefined,
    ...matching(request.search, 'actor', 'action', 'kind', 'name', 'project'),
  };
  return paginateTable(request, caller.db.auditEvent, where, [['id', request.oldestFirst ? 'asc' : 'desc']]);
}
