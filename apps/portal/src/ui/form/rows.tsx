import { Button, Group, Input, Stack } from '@mantine/core';
import { IconPlus, IconX } from '@tabler/icons-react';
import type { ReactElement, ReactNode } from 'react';
import { Action } from '../action.tsx';

interface RowsProps<Row> {
  label: string;
  description?: string;
  /** What one row is: "variable". */
  noun: string;
  rows: Row[];
  onAdd: () => void;
  onRemove: (index: number) => void;
  children: (row: Row, index: number) => ReactNode;
}

/** A field that is a list of rows. */
export function Rows<Row extends { id: string }>({
  label,
  description,
  noun,
  rows,
  onAdd,
  onRemove,
  children,
}: RowsProps<Row>): ReactElement {
  return (
    <Stack gap={8} role="group" aria-label={label}>
      <Group justify="space-between" wrap="nowrap">
        <div>
          <Input.Label labelElement="div" fw={500}>
            {label}
          </Input.Label>
          {description && <Input.Description fz="xs">{description}</Input.Description>}
        </div>
        <Button
          variant="default"
          size="xs"
          h={28}
          px={8}
          flex="none"
          leftSection={<IconPlus size={13} />}
          onClick={onAdd}
        >
          Add {noun}
        </Button>
      </Group>
      {rows.map((row, index) => (
        <Group key={row.id} gap={8} wrap="nowrap" align="flex-start">
          {children(row, index)}
          <Group h={36}>
            <Action look="icon" icon={IconX} onClick={() => onRemove(index)}>{`Remove ${noun} ${index + 1}`}</Action>
          </Group>
        </Group>
      ))}
    </Stack>
  );
}

/** Two rows of one name would silently become one, and a row without a name would vanish. */
export function checkRowName(name: string, rows: { name: string }[]): string | null {
  if (name.trim() === '') return 'Give it a name, or remove the row.';
  return rows.filter((row) => row.name.trim() === name.trim()).length > 1 ? 'This name is used twice.' : null;
}

/** The form's field for a path of the API such as `env.RATE`, which names a row where the form counts them. */
export function rowField(path: string, list: string, rows: { name: string }[]): string | undefined {
  const index = rows.findIndex(({ name }) => `${path}.`.startsWith(`${list}.${name.trim()}.`));
  return index < 0 ? undefined : `${list}.${index}.name`;
}
