import { useElementSize } from '@mantine/hooks';
import Link from 'next/link';
import { type ReactElement, useState } from 'react';
import classes from './charts.module.css';
import type { Dimension } from './dimension.ts';
import { Axes, boxWithin, Tip } from './frame.tsx';
import type { Mark } from './parallel.tsx';

const HEIGHT = 420;

export interface Dot extends Mark {
  href: string;
  /** Its values, in words. */
  facts: string[];
}

interface ScatterProps {
  x: Dimension & { label: string };
  y: Dimension & { label: string };
  /** One for each row of the dimensions. */
  dots: Dot[];
}

const titleOf = ({ label, kind }: ScatterProps['x']): string => (kind === 'log' ? `${label} (log scale)` : label);

/** A dot, which is a link, for each row that has a place on both axes. */
export function Scatter({ x, y, dots }: ScatterProps): ReactElement {
  const { ref, width } = useElementSize();
  const [pointed, setPointed] = useState<string>();
  const box = boxWithin(width, HEIGHT, y.ticks);
  const placed = dots.flatMap((dot, row) => {
    const [across = null, up = null] = [x.places[row], y.places[row]];
    return across === null || up === null ? [] : [{ ...dot, cx: box.x(across), cy: box.y(up) }];
  });
  const shown = placed.find(({ id }) => id === pointed);
  return (
    <>
      <div className={classes.yTitle}>{titleOf(y)}</div>
      <div ref={ref} className={classes.chart} style={{ height: HEIGHT }} aria-busy={width === 0}>
        {width > 0 && (
          // biome-ignore lint/a11y/useSemanticElements: SVG has no fieldset
          <svg width={width} height={HEIGHT} role="group" aria-label={`${y.label} against ${x.label}`}>
            <Axes box={box} x={x.ticks} y={y.ticks} xTitle={titleOf(x)} />
            {placed.map(({ id, label, href, colour, facts, cx, cy }) => (
              <Link
                key={id}
                href={href}
                prefetch={false}
                aria-label={[label, ...facts].join(', ')}
                onPointerEnter={() => setPointed(id)}
                onPointerLeave={() => setPointed(undefined)}
                onFocus={() => setPointed(id)}
                onBlur={() => setPointed(undefined)}
              >
                <circle className={classes.dot} cx={cx} cy={cy} r={id === pointed ? 8 : 6} fill={colour} />
              </Link>
            ))}
          </svg>
        )}
        <Tip x={shown?.cx ?? 0} width={width}>
          {shown && (
            <>
              <strong>{shown.label}</strong>
              {shown.facts.map((fact) => (
                <span key={fact} className="truncate">
                  {fact}
                </span>
              ))}
            </>
          )}
        </Tip>
      </div>
    </>
  );
}
