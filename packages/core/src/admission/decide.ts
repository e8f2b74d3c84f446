import { formatBytes, type GroupSpec, type Resources, toBytes, toMillicores } from '@slipway/specs';

type Resource = keyof Resources;

/** A missing resource is unlimited. */
export type Limits = Partial<Resources>;

export interface Quotas {
  group: Limits;
  /** For each member, within the group. */
  member: Limits;
}

export interface Shortfall {
  scope: keyof Quotas;
  resource: Resource;
  needed: number;
  reserved: number;
  limit: number;
}

export type Decision = { verdict: 'admit' } | { verdict: 'wait' | 'never'; shortfalls: Shortfall[] };

export const NOTHING: Resources = { millicores: 0, memoryBytes: 0, gpus: 0 };
export const RESOURCES = ['gpus', 'millicores', 'memoryBytes'] as const satisfies Resource[];

export function plus(left: Resources, right: Resources): Resources {
  return {
    millicores: left.millicores + right.millicores,
    memoryBytes: left.memoryBytes + right.memoryBytes,
    gpus: left.gpus + right.gpus,
  };
}

export function quotasOf({ quota, memberQuota }: GroupSpec): Quotas {
  const limitsOf = ({ cpu, memory, gpu }: GroupSpec['memberQuota']): Limits => ({
    millicores: cpu === undefined ? undefined : toMillicores(cpu),
    memoryBytes: memory === undefined ? undefined : toBytes(memory),
    gpus: gpu,
  });
  return { group: limitsOf(quota), member: limitsOf(memberQuota) };
}

/** Whether `request` fits now, fits once others end, or could not fit even alone. */
export function decide(request: Resources, quotas: Quotas, reserved: Record<keyof Quotas, Resources>): Decision {
  const shortfalls = (['group', 'member'] as const).flatMap((scope) =>
    RESOURCES.flatMap((resource): Shortfall[] => {
      const limit = quotas[scope][resource];
      const needed = request[resource];
      // Work that asks for none of a resource is not held up by it, even under a lowered quota.
      if (limit === undefined || needed === 0 || reserved[scope][resource] + needed <= limit) return [];
      return [{ scope, resource, needed, reserved: reserved[scope][resource], limit }];
    }),
  );
  if (shortfalls.length === 0) return { verdict: 'admit' };
  const hopeless = shortfalls.filter(({ needed, limit }) => needed > limit);
  return hopeless.length > 0 ? { verdict: 'never', shortfalls: hopeless } : { verdict: 'wait', shortfalls };
}

export const resourceWords: Record<Resource, string> = { millicores: 'CPU', memoryBytes: 'memory', gpus: 'GPU' };

function amount(resource: Resource, value: number): string {
  if (resource === 'memoryBytes') return formatBytes(value);
  return String(resource === 'millicores' ? value / 1000 : value);
}

/** The decision's numbers, in words. */
export function explain(shortfalls: Shortfall[], group: string): string {
  const sentences = shortfalls.map(({ scope, resource, needed, reserved, limit }) => {
    const need = `It needs ${amount(resource, needed)} ${resourceWords[resource]}`;
    const quota = `${scope === 'group' ? 'the quota' : 'the quota per member'} of group "${group}" is ${amount(resource, limit)}`;
    return needed > limit ? `${need}, but ${quota}.` : `${need}; ${quota}, with ${amount(resource, reserved)} in use.`;
  });
  return sentences.join(' ');
}
