/** What every graph has: a frame that scrolls and zooms, and the lines between its nodes. */
import { VisuallyHidden } from '@mantine/core';
import { IconArrowsMinimize, IconZoomIn, IconZoomOut } from '@tabler/icons-react';
import { type ReactElement, type ReactNode, useId } from 'react';
import { Action } from '@/ui/action.tsx';
import classes from './graph.module.css';
import { type Edge, type Layout, overlaps } from './layout.ts';
import { TALLEST, type Viewport, ZOOM } from './use-viewport.ts';

export function ZoomActions({ viewport: { zoom, zoomTo } }: { viewport: Viewport }): ReactElement {
  return (
    <>
      <Action
        look="icon"
        icon={IconZoomOut}
        blocked={zoom <= ZOOM.least && 'It is as small as it gets.'}
        onClick={() => zoomTo(zoom / 1.25)}
      >
        Zoom out
      </Action>
      <Action
        look="icon"
        icon={IconZoomIn}
        blocked={zoom >= ZOOM.most && 'It is as large as it gets.'}
        onClick={() => zoomTo(zoom * 1.25)}
      >
        Zoom in
      </Action>
      <Action look="icon" icon={IconArrowsMinimize} onClick={() => zoomTo('fit')}>
        Fit the graph
      </Action>
    </>
  );
}

interface CanvasProps {
  layout: Layout;
  viewport: Viewport;
  /** The node whose lines stand out. */
  chosen: string | undefined;
  /** How to use it by keyboard. */
  hint: string;
  children: ReactNode;
}

const pathOf = (edges: Edge[]): string => edges.map(({ path }) => path).join('');

export function Canvas({ layout, viewport, chosen, hint, children }: CanvasProps): ReactElement {
  const { frame, zoom, drawn, handlers } = viewport;
  const { width, height } = layout;
  const edges = layout.edges.filter((edge) => overlaps(edge, drawn));
  const hintId = useId();
  return (
    <>
      <VisuallyHidden id={hintId}>{hint}</VisuallyHidden>
      {/* biome-ignore lint/a11y/useSemanticElements: a fieldset is for a form's fields, and does not scroll well */}
      <div
        ref={frame}
        role="group"
        aria-label="Graph"
        aria-describedby={hintId}
        className={classes.frame}
        style={{ maxHeight: TALLEST }}
        {...handlers}
      >
        <div className={classes.canvas} style={{ width: Math.floor(width * zoom), height: Math.floor(height * zoom) }}>
          <div style={{ width, height, transform: `scale(${zoom})` }}>
            <svg className={classes.lines} width={width} height={height} aria-hidden="true">
              <path d={pathOf(edges)} />
              <path d={pathOf(edges.filter(({ from, to }) => from === chosen || to === chosen))} data-chosen />
            </svg>
            {children}
          </div>
        </div>
      </div>
    </>
  );
}
