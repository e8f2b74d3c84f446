import Link from 'next/link';
import { type KeyboardEvent, type ReactElement, type ReactNode, useEffect, useMemo, useState } from 'react';
import { useProject } from '@/shell/project.tsx';
import { Panel } from '@/ui/page.tsx';
import { Canvas, ZoomActions } from '../pipelines/graph/canvas.tsx';
import classes from '../pipelines/graph/graph.module.css';
import { layOut } from '../pipelines/graph/layout.ts';
import { useViewport } from '../pipelines/graph/use-viewport.ts';
import { stepAfterKey } from '../pipelines/graph/walk.ts';
import { inOrder } from './order.ts';
import { type Lineage, type LineageNode, nodeKinds, pageOf } from './query.ts';

/** It is one tab stop, and the arrow keys move within it. */
export function LineageGraph({ lineage: { nodes, edges } }: { lineage: Lineage }): ReactElement {
  const { routes } = useProject();
  const layout = useMemo(() => layOut(inOrder(nodes, edges)), [nodes, edges]);
  const viewport = useViewport(layout);
  const subject = (nodes.find(({ isFocus }) => isFocus) ?? nodes[0])?.id;
  const [visited, setVisited] = useState<string>();
  const tabStop = visited && layout.steps.has(visited) ? visited : subject;

  const isMeasured = viewport.frame.current !== null;
  // biome-ignore lint/correctness/useExhaustiveDependencies: scrolling away from the subject must not bring it back
  useEffect(() => {
    const box = layout.steps.get(subject ?? '');
    if (box) viewport.reveal(box);
  }, [subject, isMeasured]);

  function move(event: KeyboardEvent, from: string): void {
    const next = event.altKey || event.metaKey || event.ctrlKey ? undefined : stepAfterKey(layout, from, event.key);
    if (!next) return;
    event.preventDefault();
    viewport.frame.current?.querySelector<HTMLElement>(`[data-id="${CSS.escape(next)}"]`)?.focus();
  }

  function draw(node: LineageNode): ReactNode {
    const { id, kind, label, isFocus } = node;
    const { x: left, y: top, width, height } = layout.steps.get(id) ?? {};
    const { label: caption, icon: Icon, tone } = nodeKinds[kind];
    return (
      <Link
        key={id}
        href={pageOf(node, routes)}
        prefetch={false}
        className={classes.node}
        style={{ left, top, width, height, textDecoration: 'none' }}
        data-id={id}
        data-tone={tone}
        title={label}
        aria-current={isFocus || undefined}
        tabIndex={id === tabStop ? 0 : -1}
        onFocus={() => setVisited(id)}
        onKeyDown={(event) => move(event, id)}
      >
        <Icon size={16} aria-hidden />
        <span className={classes.name}>{label}</span> <span className={classes.caption}>{caption}</span>
      </Link>
    );
  }

  return (
    <Panel title="From data and code to serving" actions={<ZoomActions viewport={viewport} />}>
      <Canvas
        layout={layout}
        viewport={viewport}
        chosen={tabStop}
        hint="The arrow keys, Home and End move through the graph. Enter opens a page."
      >
        {nodes.map(draw)}
      </Canvas>
    </Panel>
  );
}
