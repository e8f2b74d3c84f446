import { Group, Select, Switch } from '@mantine/core';
import { IconSearch, type TablerIcon } from '@tabler/icons-react';
import { type KeyboardEvent, type ReactElement, type ReactNode, useEffect, useMemo, useState } from 'react';
import { flushSync } from 'react-dom';
import { useUrlState } from '@/lib/use-url-state.ts';
import type { Tone } from '@/ui/status/states.ts';
import table from '@/ui/table/table.module.css';
import { Canvas, ZoomActions } from './canvas.tsx';
import classes from './graph.module.css';
import { type Layout, type Linked, layOut, overlaps } from './layout.ts';
import { useViewport } from './use-viewport.ts';
import { lineageOf, stepAfterKey } from './walk.ts';

export interface Face {
  icon: TablerIcon;
  tone: Tone;
  spins?: boolean;
  caption: string;
  tag?: ReactNode;
}

interface GraphProps<Step> {
  steps: Step[];
  faceOf: (step: Step) => Face;
  selected: string | undefined;
  onSelect: (name: string) => void;
  /** Goes at the start of the toolbar. */
  tools?: ReactNode;
}

/** States change all the time, and the shape hardly ever. */
function useLayout(steps: Linked[]): Layout {
  const shape = JSON.stringify(steps, ['name', 'needs', 'isExitHandler']);
  return useMemo(() => layOut(JSON.parse(shape) as Linked[]), [shape]);
}

export function StepFinder({
  steps,
  onSelect,
}: Pick<GraphProps<{ name: string }>, 'steps' | 'onSelect'>): ReactElement {
  const [search, setSearch] = useState('');
  const names = steps.map(({ name }) => name).filter((name) => name.includes(search.trim().toLowerCase()));
  return (
    <Select
      size="xs"
      w={170}
      aria-label="Find a step"
      placeholder="Find a step"
      leftSection={<IconSearch size={14} />}
      searchable
      selectFirstOptionOnChange
      nothingFoundMessage="No step matches."
      data={names.slice(0, 50)}
      filter={({ options }) => options}
      searchValue={search}
      onSearchChange={setSearch}
      value={null}
      onChange={(name) => name && onSelect(name)}
    />
  );
}

/** A pipeline's steps, of which it draws only those in view. It is one tab stop, and the arrow keys move within it. */
export function StepGraph<Step extends Linked>({
  steps,
  faceOf,
  selected,
  onSelect,
  tools,
}: GraphProps<Step>): ReactElement {
  const [params, update] = useUrlState();
  const lineageName = steps.find(({ name }) => name === params.get('lineage'))?.name;
  const kept = useMemo(() => {
    const lineage = lineageName === undefined ? undefined : lineageOf(steps, lineageName);
    // A link may choose a step outside the lineage, which must not stay hidden.
    return lineage?.has(selected ?? lineageName ?? '') ? steps.filter(({ name }) => lineage.has(name)) : steps;
  }, [steps, lineageName, selected]);
  const layout = useLayout(kept);
  const viewport = useViewport(layout);
  const { frame, drawn, reveal } = viewport;
  const [focused, setFocused] = useState<string>();
  const tabStop = [focused, selected].find((name) => name && layout.steps.has(name)) ?? kept[0]?.name;

  const isMeasured = frame.current !== null;
  // biome-ignore lint/correctness/useExhaustiveDependencies: scrolling away from the chosen step must not bring it back
  useEffect(() => {
    const box = layout.steps.get(selected ?? '');
    if (box) reveal(box);
    setFocused(selected);
  }, [selected, layout, isMeasured]);

  function move(event: KeyboardEvent, from: string): void {
    if (event.altKey || event.metaKey || event.ctrlKey) return;
    const box = layout.steps.get(stepAfterKey(layout, from, event.key) ?? '');
    if (!box) return;
    event.preventDefault();
    flushSync(() => setFocused(box.name));
    reveal(box);
    frame.current?.querySelector<HTMLElement>('button[tabindex="0"]')?.focus();
  }

  function node(step: Step): ReactNode {
    const { name, needs, isExitHandler } = step;
    const box = layout.steps.get(name);
    if (!box || (name !== tabStop && !overlaps(box, drawn))) return null;
    const { icon: Icon, tone, spins, caption, tag } = faceOf(step);
    const after = needs.length > 5 ? `${needs.length} steps` : needs.join(', ');
    return (
      <button
        key={name}
        type="button"
        className={classes.node}
        style={{ left: box.x, top: box.y, width: box.width, height: box.height }}
        data-tone={tone}
        data-handler={isExitHandler || undefined}
        title={[name, caption, isExitHandler && 'Exit handler', after && `After ${after}`].filter(Boolean).join('\n')}
        aria-current={name === selected || undefined}
        tabIndex={name === tabStop ? 0 : -1}
        onFocus={() => setFocused(name)}
        onClick={() => onSelect(name)}
        onDoubleClick={() => update({ lineage: name === lineageName ? null : name })}
        onKeyDown={(event) => move(event, name)}
      >
        <Icon size={16} className={spins ? 'spin' : undefined} aria-hidden />
        <span className={classes.name}>{name}</span>{' '}
        <span className={classes.caption}>
          <span className="truncate">{caption}</span> {tag}
        </span>
      </button>
    );
  }

  return (
    <>
      <div className={table.toolbar}>
        {tools}
        <Group gap={4} ml="auto">
          <Switch
            size="xs"
            mr={8}
            label="Lineage only"
            withThumbIndicator={false}
            disabled={!selected && kept === steps}
            checked={kept !== steps}
            onChange={({ currentTarget }) => update({ lineage: currentTarget.checked ? selected : null })}
          />
          <StepFinder steps={steps} onSelect={onSelect} />
          <ZoomActions viewport={viewport} />
        </Group>
      </div>
      <Canvas
        layout={layout}
        viewport={viewport}
        chosen={selected}
        hint="The arrow keys, Home and End move between steps. Enter chooses one."
      >
        {kept.map(node)}
      </Canvas>
    </>
  );
}
