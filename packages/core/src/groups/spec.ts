import type { Group } from '@slipway/db';
import type { GroupSpec } from '@slipway/specs';

export function groupSpecOf(group: Group): GroupSpec {
  return group.spec as GroupSpec;
}
