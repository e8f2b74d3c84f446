import { expect, test } from 'vitest';
import { formatSort, localPage, nextSort, PAGE_SIZE, pageArguments, pageInOrder, parseSort } from './list-params.ts';

const fields = ['NAME', 'CREATED_AT'];
const byName = { field: 'NAME', direction: 'ASC' };

test('an order survives the address, and nonsense there gives the default', () => {
  const newest = nextSort(byName, 'CREATED_AT');
  expect(formatSort(newest)).toBe('-created_at');
  expect(parseSort('-created_at', fields, byName)).toEqual(newest);
  expect(nextSort(newest, 'CREATED_AT').direction).toBe('ASC');
  for (const text of [null, '', '-', 'colour']) expect(parseSort(text, fields, byName)).toBe(byName);
});

test('a page is asked for in one direction only', () => {
  expect(pageArguments('a', null)).toEqual({ first: PAGE_SIZE, after: 'a' });
  expect(pageArguments('a', 'b')).toEqual({ last: PAGE_SIZE, before: 'b' });
});

test.each(['ASC', 'DESC'])('a whole list is paged forwards and back, %s', (direction) => {
  const rows = Array.from({ length: PAGE_SIZE + 5 }, (_, index) => ({
    name: `gpu-${index + 10}`,
    description: 'Large',
  }));
  const all = [{ name: 'small', description: null }, ...rows];
  const request = { search: 'lARGE', sort: { field: 'NAME', direction } };
  const first = localPage(all, request);
  const second = localPage(all, { ...request, after: first.pageInfo.endCursor });
  expect([...first.nodes, ...second.nodes]).toEqual(direction === 'ASC' ? rows : rows.toReversed());
  expect(first).toMatchObject({ totalCount: rows.length, pageInfo: { hasPreviousPage: false, hasNextPage: true } });
  expect(second.pageInfo).toMatchObject({ hasPreviousPage: true, hasNextPage: false });
  expect(localPage(all, { ...request, before: second.pageInfo.startCursor })).toEqual(first);
});

test('a list in an order of its own is paged both ways, and a cursor that is gone gives the first page', () => {
  const rows = Array.from({ length: 60 }, (_, index) => ({ name: `n${60 - index}` }));
  const second = pageInOrder(rows, { after: pageInOrder(rows, {}).pageInfo.endCursor });
  const third = pageInOrder(rows, { after: second.pageInfo.endCursor });
  expect(third).toMatchObject({ nodes: rows.slice(50), pageInfo: { hasNextPage: false, hasPreviousPage: true } });
  expect(pageInOrder(rows, { before: third.pageInfo.startCursor })).toEqual(second);
  expect(pageInOrder(rows, { after: 'gone' }).nodes).toEqual(rows.slice(0, 25));
});
