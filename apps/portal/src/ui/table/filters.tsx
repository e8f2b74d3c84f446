import { Select, TextInput } from '@mantine/core';
import { useDebouncedCallback, useHotkeys } from '@mantine/hooks';
import { IconFilter, IconSearch } from '@tabler/icons-react';
import { type ReactElement, useEffect, useRef, useState } from 'react';
import type { List } from './use-list.ts';

interface FilterProps {
  list: Pick<List<string>, 'get' | 'set'>;
  /** Its key in the URL. */
  name: string;
  label: string;
}

/** A typed filter. The one named `q` is the list's search, which `/` focuses. */
export function TextFilter({ list, name, label }: FilterProps): ReactElement {
  const inUrl = list.get(name) ?? '';
  const [text, setText] = useState(inUrl);
  const input = useRef<HTMLInputElement>(null);
  const sent = useRef(inUrl);
  const send = useDebouncedCallback((value: string) => {
    sent.current = value;
    list.set(name, value);
  }, 200);
  // Follow the back button, but never overwrite typing with the echo of an earlier keystroke.
  useEffect(() => {
    if (inUrl !== sent.current) setText(inUrl);
    sent.current = inUrl;
  }, [inUrl]);
  const isSearch = name === 'q';
  useHotkeys(isSearch ? [['/', () => input.current?.focus()]] : []);
  return (
    <TextInput
      ref={input}
      type="search"
      size="xs"
      w={isSearch ? 260 : 160}
      aria-label={label}
      placeholder={label}
      value={text}
      leftSection={isSearch ? <IconSearch size={14} /> : <IconFilter size={14} />}
      onChange={({ currentTarget: { value } }) => {
        setText(value);
        send(value);
      }}
      // Left until later, the change of address would cancel the way to a row that was clicked meanwhile.
      onBlur={() => send.flush()}
    />
  );
}

interface ChoiceProps extends FilterProps {
  /** The words for no choice. */
  any: string;
  options: { value: string; label: string }[];
  /** The values are users' names, whose case matters, and not the API's constants. */
  exact?: boolean;
}

export function ChoiceFilter({ list, name, label, any, options, exact }: ChoiceProps): ReactElement {
  const spell = (value: string): string => (exact ? value : value.toLowerCase());
  const chosen = options.find(({ value }) => spell(value) === list.get(name));
  return (
    <Select
      size="xs"
      w={160}
      aria-label={label}
      data={[{ value: '*', label: any }, ...options]}
      value={chosen?.value ?? '*'}
      onChange={(value) => list.set(name, value === '*' || value === null ? null : spell(value))}
    />
  );
}

/** The API's spelling of what a ChoiceFilter put in the URL, or nothing if the URL holds something else. */
export function chosen<Value extends string>(
  list: FilterProps['list'],
  name: string,
  values: readonly Value[],
): Value | undefined {
  return values.find((value) => value.toLowerCase() === list.get(name));
}
