/** The jobs and steps that were given something, newest first. */
import type { Prisma, Queries, Workload } from '@slipway/db';
import { type Page, type PageRequest, paginateTable } from '../paging.ts';

export function listConsumers(
  db: Queries,
  kind: 'JOB' | 'STEP',
  mount: Prisma.MountWhereInput,
  request: PageRequest,
): Promise<Page<Workload>> {
  const where: Prisma.WorkloadWhereInput = { kind, mounts: { some: mount } };
  return paginateTable(request, db.workload, where, [
    ['createdAt', 'desc'],
    ['id', 'desc'],
  ]);
}
