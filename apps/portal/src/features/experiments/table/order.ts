/** The order of a table of runs. Unlike other lists', its keys are users' text, whose case matters. */
import type { Sort } from '@/ui/table/list-params.ts';
import { type Field, isField, spell } from '../fields.ts';

export type Order = Field | 'name' | 'started';

const NEWEST_FIRST: Sort<Order> = { field: 'started', direction: 'DESC' };

export function parseOrder(text: string | null): Sort<Order> {
  const field = text?.replace(/^-/, '') ?? '';
  const direction = text?.startsWith('-') ? 'DESC' : 'ASC';
  return field === 'name' || field === 'started' || (isField(field) && spell(field))
    ? { field, direction }
    : NEWEST_FIRST;
}

/** A second click turns the order round. */
export function orderAfterClick(current: Sort<Order>, field: Order): string {
  const isDescending = current.field === field ? current.direction === 'ASC' : field !== 'name';
  return `${isDescending ? '-' : ''}${field}`;
}

export function toOrderBy({ field, direction }: Sort<Order>): string[] {
  if (isField(field)) return [`${spell(field)} ${direction}`];
  if (field === 'name') return [`attributes.run_name ${direction}`];
  return direction === 'ASC' ? ['attributes.start_time ASC'] : [];
}
