import type { Queries } from '@slipway/db';
import { type InstanceTypeSpec, type Resources, toBytes, toMillicores } from '@slipway/specs';
import type { Applied } from '../apply/applied.ts';
import type { UserChange } from '../change.ts';
import { applyEntry, deleteEntry } from './changes.ts';

export function resourcesOfType({ cpu, memory, gpu }: InstanceTypeSpec): Resources {
  return { millicores: toMillicores(cpu), memoryBytes: toBytes(memory), gpus: gpu };
}

/** A price holds from now on, also for what is running, so that no report of the past ever changes. */
async function setPrice(db: Queries, instanceType: string, perHour: number | undefined): Promise<void> {
  const now = new Date();
  await db.price.updateMany({ where: { instanceType, endedAt: null }, data: { endedAt: now } });
  if (perHour !== undefined) await db.price.create({ data: { instanceType, perHour, startedAt: now } });
}

export function applyInstanceType(change: UserChange, name: string, spec: InstanceTypeSpec): Promise<Applied> {
  return applyEntry(change, 'InstanceType', name, spec, async (before) => {
    if (before?.pricePerHour !== spec.pricePerHour) await setPrice(change.db, name, spec.pricePerHour);
  });
}

export async function deleteInstanceType(change: UserChange, name: string): Promise<void> {
  await deleteEntry(change, 'InstanceType', name, { workloads: { spec: { path: ['instanceType'], equals: name } } });
  await setPrice(change.db, name, undefined);
}
