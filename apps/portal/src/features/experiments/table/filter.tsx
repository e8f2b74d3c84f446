import { TextInput } from '@mantine/core';
import { IconFilter } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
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
  const [typed, setTyped] = useState<string>();
  const example = spell(fields.find(isMetric) ?? 'metrics.loss');
  function send(text = typed): void {
    if (text !== undefined) list.set('filter', text.trim());
    setTyped(undefined);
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
      value={typed ?? list.get('filter') ?? ''}
      onChange={({ currentTarget: { value } }) => (value ? setTyped(value) : send(''))}
      onKeyDown={({ key }) => key === 'Enter' && send()}
      onBlur={() => send()}
    />
  );
}
