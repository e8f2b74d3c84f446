import { Button, Checkbox, Popover, Select, Stack, TextInput } from '@mantine/core';
import { IconColumns3, IconSearch } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import { Action } from '@/ui/action.tsx';
import classes from './experiments.module.css';
import { type Field, isField, isMetric, keyOf } from './fields.ts';

const MAX_LISTED = 100;

function groupsOf(fields: Field[]): { group: string; members: Field[] }[] {
  return [
    { group: 'Metrics', members: fields.filter(isMetric) },
    { group: 'Parameters', members: fields.filter((field) => !isMetric(field)) },
  ].filter(({ members }) => members.length > 0);
}

interface PickerProps {
  label: string;
  fields: Field[];
  chosen: Field[];
  /** Without fields, it goes back to the usual ones. */
  onChange: (chosen?: Field[]) => void;
}

/** Chooses several metrics and parameters, among what may be thousands. */
export function FieldPicker({ label, fields, chosen, onChange }: PickerProps): ReactElement {
  const [search, setSearch] = useState('');
  const found = [...new Set([...fields, ...chosen])].filter((field) =>
    keyOf(field).toLowerCase().includes(search.trim().toLowerCase()),
  );
  return (
    <Popover trapFocus returnFocus shadow="md" position="bottom-end" width={320} onClose={() => setSearch('')}>
      <Popover.Target>
        <Button variant="default" h={30} px={9} fz={12.5} leftSection={<IconColumns3 size={15} aria-hidden />}>
          {label}
        </Button>
      </Popover.Target>
      <Popover.Dropdown p={12}>
        <Stack gap={10}>
          <TextInput
            size="xs"
            aria-label="Find a metric or parameter"
            placeholder="Find a metric or parameter"
            leftSection={<IconSearch size={14} />}
            value={search}
            onChange={({ currentTarget }) => setSearch(currentTarget.value)}
          />
          <div className={classes.choices}>
            {groupsOf(found).map(({ group, members }) => (
              <fieldset key={group}>
                <legend>{group}</legend>
                {members.slice(0, MAX_LISTED).map((field) => (
                  <Checkbox
                    key={field}
                    size="xs"
                    label={keyOf(field)}
                    checked={chosen.includes(field)}
                    onChange={({ currentTarget: { checked } }) =>
                      onChange(checked ? [...chosen, field] : chosen.filter((other) => other !== field))
                    }
                  />
                ))}
                {members.length > MAX_LISTED && (
                  <span className="muted">Search for the other {members.length - MAX_LISTED}.</span>
                )}
              </fieldset>
            ))}
            {found.length === 0 && <span className="muted">None matches.</span>}
          </div>
          <Action look="small" onClick={() => onChange()}>
            Reset
          </Action>
        </Stack>
      </Popover.Dropdown>
    </Popover>
  );
}

interface SelectProps {
  label: string;
  fields: Field[];
  value: Field;
  onChange: (field: Field) => void;
}

export function FieldSelect({ label, fields, value, onChange }: SelectProps): ReactElement {
  return (
    <Select
      size="xs"
      label={label}
      classNames={{ root: classes.labelled }}
      searchable
      limit={MAX_LISTED}
      data={groupsOf(fields).map(({ group, members }) => ({
        group,
        items: members.map((field) => ({ value: field, label: keyOf(field) })),
      }))}
      value={value}
      onChange={(field) => field && isField(field) && onChange(field)}
    />
  );
}
