import { z } from 'zod';
import { nameSchema, textSchema } from '../names.ts';

export const descriptionSchema = textSchema(4000).describe('What it is for.');

export const grantsSchema = z
  .array(nameSchema)
  .max(1000)
  .describe('The groups that may use it. Everyone when left out.');

export const ownerSchema = nameSchema.describe('The one group that may use it, and whose admins may change it.');

/** Who may use an entry of the catalogue. */
export interface Grants {
  owner?: string | undefined;
  groups?: string[] | undefined;
  writableBy?: string[] | undefined;
}

export const hasOneAudience = ({ owner, groups }: Grants): boolean => owner === undefined || groups === undefined;
export const ONE_AUDIENCE = {
  path: ['groups'],
  error: 'must be left out when there is an owner, who alone may use it.',
};

export function isGrantedTo({ owner, groups, writableBy = [] }: Grants, group: string): boolean {
  return owner === undefined ? (groups?.includes(group) ?? true) || writableBy.includes(group) : owner === group;
}

export function groupsNamedBy({ owner, groups = [], writableBy = [] }: Grants): string[] {
  return [...new Set([...(owner ? [owner] : []), ...groups, ...writableBy])];
}
