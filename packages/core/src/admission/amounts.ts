import { type Amounts, formatBytes, type GroupSpec, type Resources, toBytes, toMillicores } from '@slipway/specs';

export type Resource = keyof Resources;

/** A missing resource is unlimited. */
export type Limits = Partial<Resources>;

export interface Quotas {
  group: Limits;
  /** For each member, within the group. */
  member: Limits;
  /** How far the group's tasks may go past its quota. */
  borrow: Resources;
}

export const NOTHING: Resources = { millicores: 0, memoryBytes: 0, gpus: 0 };
export const RESOURCES = ['gpus', 'millicores', 'memoryBytes'] as const satisfies Resource[];

export function eachResource<Value>(amountOf: (resource: Resource) => Value): Record<Resource, Value> {
  return { millicores: amountOf('millicores'), memoryBytes: amountOf('memoryBytes'), gpus: amountOf('gpus') };
}

export const plus = (left: Resources, right: Resources): Resources => eachResource((key) => left[key] + right[key]);
export const minus = (left: Resources, right: Resources): Resources => eachResource((key) => left[key] - right[key]);

export function toLimits({ cpu, memory, gpu }: Amounts): Limits {
  return {
    millicores: cpu === undefined ? undefined : toMillicores(cpu),
    memoryBytes: memory === undefined ? undefined : toBytes(memory),
    gpus: gpu,
  };
}

export function quotasOf({ quota, memberQuota, borrowLimit = {} }: GroupSpec): Quotas {
  const borrow = toLimits(borrowLimit);
  return { group: toLimits(quota), member: toLimits(memberQuota), borrow: eachResource((key) => borrow[key] ?? 0) };
}

/** The quota with all that may be borrowed: what a group never exceeds. */
export function ceilingOf({ group, borrow }: Quotas): Limits {
  return eachResource((key) => (group[key] === undefined ? undefined : group[key] + borrow[key]));
}

export const resourceWords: Record<Resource, string> = { millicores: 'CPU', memoryBytes: 'memory', gpus: 'GPU' };

export function formatAmount(resource: Resource, value: number): string {
  if (resource === 'memoryBytes') return formatBytes(value);
  return String(resource === 'millicores' ? value / 1000 : value);
}
