import { type PointerEvent, type RefObject, useLayoutEffect, useRef, useState } from 'react';
import { type Box, type Layout, MARGIN } from './layout.ts';

export const ZOOM = { least: 0.25, most: 1.5 };
export const TALLEST = 400;
/** A graph shrinks by itself to fit the page, but only while its names can be read. */
const LEAST_READABLE = 0.75;
/** How far beyond the frame steps are drawn, so that scrolling shows no gap. */
const OVERSCAN = 200;

export interface Viewport {
  frame: RefObject<HTMLDivElement | null>;
  zoom: number;
  /** What is worth drawing, in the layout's units. */
  drawn: Box;
  zoomTo: (zoom: number | 'fit') => void;
  reveal: (box: Box) => void;
  /** For the frame, which can be scrolled and dragged. */
  handlers: { onScroll: () => void } & Record<
    'onPointerDown' | 'onPointerMove',
    (event: PointerEvent<HTMLElement>) => void
  >;
}

export function useViewport(layout: Layout): Viewport {
  const frame = useRef<HTMLDivElement>(null);
  const [seen, setSeen] = useState<Box>({ x: 0, y: 0, width: 0, height: 0 });
  const [chosen, setChosen] = useState<number>();
  const centre = useRef<{ x: number; y: number }>(undefined);
  const fitting = (seen.width || layout.width) / layout.width;
  const zoom = chosen ?? Math.min(Math.max(fitting, LEAST_READABLE), 1);

  function measure(): void {
    if (!frame.current) return;
    const { scrollLeft: x, scrollTop: y, clientWidth: width, clientHeight: height } = frame.current;
    setSeen({ x, y, width, height });
  }

  // biome-ignore lint/correctness/useExhaustiveDependencies: `measure` reads only the frame
  useLayoutEffect(() => {
    measure();
    const observer = new ResizeObserver(measure);
    if (frame.current) observer.observe(frame.current);
    return () => observer.disconnect();
  }, []);

  useLayoutEffect(() => {
    if (!frame.current || !centre.current) return;
    const { clientWidth, clientHeight } = frame.current;
    frame.current.scrollTo(centre.current.x * zoom - clientWidth / 2, centre.current.y * zoom - clientHeight / 2);
    centre.current = undefined;
  }, [zoom]);

  return {
    frame,
    zoom,
    drawn: {
      x: (seen.x - OVERSCAN) / zoom,
      y: (seen.y - OVERSCAN) / zoom,
      width: (seen.width + 2 * OVERSCAN) / zoom,
      height: (seen.height + 2 * OVERSCAN) / zoom,
    },
    zoomTo(wanted) {
      centre.current = { x: (seen.x + seen.width / 2) / zoom, y: (seen.y + seen.height / 2) / zoom };
      const next = wanted === 'fit' ? Math.min(fitting, TALLEST / layout.height, 1) : wanted;
      setChosen(Math.min(Math.max(next, ZOOM.least), ZOOM.most));
    },
    reveal({ x, y, width, height }) {
      if (!frame.current) return;
      const { scrollLeft, scrollTop, clientWidth, clientHeight } = frame.current;
      const along = (scroll: number, room: number, start: number, size: number): number =>
        (start - MARGIN / 2) * zoom >= scroll && (start + size + MARGIN / 2) * zoom <= scroll + room
          ? scroll
          : (start + size / 2) * zoom - room / 2;
      frame.current.scrollTo(along(scrollLeft, clientWidth, x, width), along(scrollTop, clientHeight, y, height));
    },
    handlers: {
      onScroll: measure,
      onPointerDown({ target, currentTarget, pointerId, pointerType, button }) {
        const isCanvas = target !== currentTarget && !(target as Element).closest('button, a');
        if (pointerType === 'mouse' && button === 0 && isCanvas) currentTarget.setPointerCapture(pointerId);
      },
      onPointerMove({ currentTarget, pointerId, movementX, movementY }) {
        if (currentTarget.hasPointerCapture(pointerId)) currentTarget.scrollBy(-movementX, -movementY);
      },
    },
  };
}
