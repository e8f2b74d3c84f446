import type { ArgBuilder } from '@pothos/core';
import { MAX_PAGE_SIZE, type Page } from '@slipway/core/paging';
import { builder, doc, nullable, required, type Types } from './builder.ts';
import { type Ref, valueType } from './define.ts';

const PageInfo = valueType<Page<unknown>['pageInfo']>('PageInfo', 'Where a page lies in its list.', (t) => ({
  hasNextPage: t.exposeBoolean('hasNextPage', doc('Whether more follows `endCursor`.')),
  hasPreviousPage: t.exposeBoolean('hasPreviousPage', doc('Whether more precedes `startCursor`.')),
  startCursor: t.exposeString('startCursor', nullable('Pass it as `before` for the previous page.')),
  endCursor: t.exposeString('endCursor', nullable('Pass it as `after` for the next page.')),
}));

export const SortDirection = builder.enumType('SortDirection', {
  description: 'Which way a list runs.',
  values: {
    ASC: { value: 'asc', ...doc('Lowest first.') },
    DESC: { value: 'desc', ...doc('Highest first.') },
  } as const,
});

const SortField = builder.enumType('SortField', {
  description: 'What a list is sorted by.',
  values: {
    CREATED_AT: { value: 'createdAt', ...doc('When each was created.') },
    NAME: { value: 'name', ...doc('The name.') },
  } as const,
});

const Sort = builder.inputType('Sort', {
  description: 'The order of a list.',
  fields: (t) => ({
    field: t.field({ type: SortField, ...required('What to sort by.') }),
    direction: t.field({ type: SortDirection, ...required('Which way.') }),
  }),
});

export function connectionOf<Row>(node: Ref<Row>): Ref<Page<Row>> {
  const type = node as Ref<unknown>;
  const edge = valueType<Page<Row>['edges'][number]>(`${node.name}Edge`, 'An item and its place.', (t) => ({
    cursor: t.string({ ...doc('Valid for this list in this order.'), resolve: ({ cursor }) => cursor }),
    node: t.field({ type, ...doc('The item.'), resolve: (row) => row.node }),
  }));
  return valueType<Page<Row>>(`${node.name}Connection`, `One page of a list of \`${node.name}\`.`, (t) => ({
    edges: t.field({ type: [edge], ...doc('The items with their cursors.'), resolve: (page) => page.edges }),
    nodes: t.field({ type: [type], ...doc('The items.'), resolve: (page) => page.edges.map((row) => row.node) }),
    pageInfo: t.field({ type: PageInfo, ...doc('How to get the other pages.'), resolve: (page) => page.pageInfo }),
    totalCount: t.int({ ...doc('How many items all pages hold. It costs a scan.'), resolve: (page) => page.count() }),
  }));
}

export function pageArgs(arg: ArgBuilder<Types>) {
  return {
    first: arg.int(doc(`How many items from the start or from \`after\`: 50 unless given, at most ${MAX_PAGE_SIZE}.`)),
    after: arg.string(doc('The cursor to go on from.')),
    last: arg.int(doc('How many items back from the end or from `before`.')),
    before: arg.string(doc('The cursor to go back from.')),
  };
}

export function searchArgs(arg: ArgBuilder<Types>) {
  return { ...pageArgs(arg), search: arg.string(doc('Text to look for, in any case.')) };
}

export function listArgs(arg: ArgBuilder<Types>) {
  return { ...searchArgs(arg), sort: arg({ type: Sort, ...doc('Newest first unless given.') }) };
}
