import { Select } from '@mantine/core';
import type { ReactElement } from 'react';
import { humanize } from '@/lib/format.ts';

export const roles = ['VIEWER', 'MEMBER', 'ADMIN'] as const;
export type Role = (typeof roles)[number];
export const roleOptions = roles.map((value) => ({ value, label: humanize(value) }));

const powers: Record<Role, string> = {
  VIEWER: "Sees the group's projects, and changes nothing.",
  MEMBER: 'Runs jobs and pipelines, deploys models and calls endpoints.',
  ADMIN: "Does what a member does, and manages members, projects and the group's own images.",
};

export function RoleSelect({ without, ...field }: { value?: Role; without?: Role }): ReactElement {
  return (
    <Select
      label="Role"
      description={field.value && powers[field.value]}
      data={roleOptions.filter(({ value }) => value !== without)}
      {...field}
    />
  );
}
