import type { ReactElement } from 'react';
import classes from './charts.module.css';
import { formatNumber, scaleOf } from './scale.ts';

export interface Bar {
  id: string;
  label: string;
  colour: string;
  value: number;
}

/** One number for each row, as a bar from zero, the highest first. One that is not finite is only written. */
export function Bars({ bars }: { bars: Bar[] }): ReactElement {
  const { at } = scaleOf([0, ...bars.map(({ value }) => value).filter(Number.isFinite)], { isTight: true });
  const height = ({ value }: Bar): number => (Number.isNaN(value) ? Number.NEGATIVE_INFINITY : value);
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a long list scrolls, which must work by keyboard
    <ul className={classes.bars} tabIndex={0}>
      {bars
        .toSorted((left, right) => height(right) - height(left))
        .map(({ id, label, colour, value }) => (
          <li key={id}>
            <span className="truncate" title={label}>
              {label}
            </span>
            <span>
              {Number.isFinite(value) && (
                <i
                  style={{
                    marginLeft: `${100 * at(Math.min(value, 0))}%`,
                    width: `${100 * Math.abs(at(value) - at(0))}%`,
                    background: colour,
                  }}
                />
              )}
            </span>
            <b>{formatNumber(value)}</b>
          </li>
        ))}
    </ul>
  );
}
