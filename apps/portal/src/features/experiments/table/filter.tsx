import { TextInput } from '@mantine/core';
import { IconFilter } from '@tabler/icons-react';
import { type ReactElement, useEffect, useState } from 'react';
import { codeField } from '@/ui/form/form.tsx';
import type { List } from '@/ui/table/use-list.ts';
import { type Field, isMetric, spell } from '../fields.ts';

interface FilterProps {
  list: Pick<List<string>, 'get' | 'set'>;
  /** For the example. */
  fields: Field[];
  error: string | undefined;
}

/** A filter in MLflow's syntax. Half of one is an error, so it is sent only when it is finished. */
export function ExpressionFilter({ list, fields, error }: FilterProps): ReactElement {
  const inUrl = list.get('filter') ?? '';
  const [typed, setTyped] = useState(inUrl);
  // Follows the back button and "Show all".
  useEffect(() => setTyped(inUrl), [inUrl]);
  const example = spell(fields.find(isMetric) ?? 'metrics.loss');
  function send(text = typed): void {
    if (text.trim() !== inUrl) list.set('filter', text.trim());
  }
  return (
    <TextInput
      type="search"
      size="xs"
      flex="1 1 260px"
      aria-label="Filter"
      aria-description={error ?? "In MLflow's syntax. Enter applies it."}
      placeholder={`${example} < 0.5 AND tags.team = 'a'`}
      leftSection={<IconFilter size={14} />}
      {...codeField}
      error={error !== undefined}
      value={typed}
      onChange={({ currentTarget: { value } }) => {
        setTyped(value);
        if (!value) send('');
      }}
      onKeyDown={({ key }) => key === 'Enter' && send()}
      onBlur={() => send()}
    />
  );
}
