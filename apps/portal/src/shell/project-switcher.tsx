import { Combobox, useCombobox } from '@mantine/core';
import { graphql } from '@slipway/client/graphql';
import { IconCheck, IconSelector } from '@tabler/icons-react';
import { usePathname, useRouter } from 'next/navigation';
import { type ReactElement, useEffect, useState } from 'react';
import { useApi } from '@/api/api.ts';
import { ALL_PROJECTS, sameSectionIn } from '@/lib/routes.ts';
import classes from './shell.module.css';

const Projects = graphql(`
  query SwitcherProjects($search: String) {
    projects(first: 20, search: $search, sort: { field: NAME, direction: ASC }) { totalCount nodes { name group { name } } }
  }
`);

export function ProjectSwitcher({ current }: { current: string | undefined }): ReactElement {
  const router = useRouter();
  const pathname = usePathname();
  const [search, setSearch] = useState('');
  const box = useCombobox({
    onDropdownOpen: () => box.focusSearchInput(),
    onDropdownClose() {
      setSearch('');
      box.focusTarget();
    },
  });
  const { data, error } = useApi(
    Projects,
    { search: search || undefined },
    { smooth: true, enabled: box.dropdownOpened },
  );
  const { nodes = [], totalCount = 0 } = data?.projects ?? {};
  const { selectFirstOption } = box;
  useEffect(() => {
    if (data) selectFirstOption();
  }, [data, selectFirstOption]);

  function open(project: string): void {
    box.closeDropdown();
    router.push(project === ALL_PROJECTS ? project : sameSectionIn(project, pathname));
  }

  return (
    <Combobox store={box} onOptionSubmit={open} width={280} position="bottom-start" shadow="md" keepMounted={false}>
      <Combobox.Target withAriaAttributes={false} targetType="button">
        <button
          type="button"
          className={classes.switcher}
          aria-haspopup="listbox"
          aria-expanded={box.dropdownOpened}
          onClick={() => box.toggleDropdown()}
        >
          <span className="truncate">
            <small>Project</small> {current ?? 'None yet'}
          </span>
          <IconSelector size={15} aria-hidden />
        </button>
      </Combobox.Target>
      <Combobox.Dropdown>
        <Combobox.Search
          aria-label="Find a project"
          placeholder="Find a project"
          value={search}
          onChange={(event) => setSearch(event.currentTarget.value)}
        />
        <Combobox.Options aria-label="Projects" mah={360} style={{ overflowY: 'auto' }}>
          {nodes.map(({ name, group }) => (
            <Combobox.Option key={name} value={name} className={classes.option}>
              <span className="truncate">{name}</span>
              {name === current && <IconCheck size={14} aria-hidden />}
              <small>{group.name}</small>
            </Combobox.Option>
          ))}
          {data && !search && <Combobox.Option value={ALL_PROJECTS}>All projects, or a new one…</Combobox.Option>}
        </Combobox.Options>
        {nodes.length === 0 && (
          <Combobox.Empty>{error?.message ?? (data ? 'No project matches.' : 'Loading…')}</Combobox.Empty>
        )}
        {totalCount > nodes.length && (
          <Combobox.Footer fz="xs" c="dimmed">
            {totalCount - nodes.length} more. Type to find them.
          </Combobox.Footer>
        )}
      </Combobox.Dropdown>
    </Combobox>
  );
}
