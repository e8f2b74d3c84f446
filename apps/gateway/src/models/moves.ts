import type { AliasMove, AliasMoveState } from '@slipway/db';
import { builder, doc, enumValues, nullable } from '../graphql/builder.ts';
import { implement } from '../graphql/define.ts';
import { toProjectOf } from '../graphql/guard.ts';
import { ModelType } from '../graphql/refs.ts';

export const MoveStateType = builder.enumType('AliasMoveState', {
  description: 'What became of a move.',
  values: enumValues<AliasMoveState>({
    PENDING: "It waits for one of the group's admins.",
    DONE: 'The alias moved.',
    REJECTED: 'An admin said no.',
    WITHDRAWN: 'It is no longer asked for, or its version was deleted.',
    SUPERSEDED: 'Another move took the alias where this one would have.',
  }),
});

export const MoveType = implement(
  builder.objectRef<AliasMove>('AliasMove'),
  'A move or a removal of an alias, or a request for one.',
  toProjectOf(async ({ modelId }, load) => (await load.model(modelId)).projectId),
  (t) => ({
    id: t.exposeID('id', doc('Unique on the platform.')),
    model: t.field({ type: ModelType, ...doc('Its model.'), resolve: (row, _, { load }) => load.model(row.modelId) }),
    alias: t.exposeString('alias', doc("The alias's name.")),
    fromVersion: t.int({
      ...nullable('Where the alias was, or while this is pending, where it is. Null if it was not set.'),
      resolve: async ({ state, modelId, alias, fromVersion }, _, { load }) =>
        state === 'PENDING' ? (await load.aliases(modelId)).find(({ name }) => name === alias)?.version : fromVersion,
    }),
    toVersion: t.exposeInt('toVersion', nullable('Null for a removal.')),
    state: t.expose('state', { type: MoveStateType, ...doc('What became of it.') }),
    requestedBy: t.exposeString('requestedBy', doc('The username of who moved it, or asked to.')),
    stepId: t.exposeID('stepId', nullable('The step that did so for them, which may since have been deleted.')),
    decidedBy: t.exposeString('decidedBy', nullable('The username of who approved, rejected or withdrew it.')),
    comment: t.exposeString('comment', nullable('Why.')),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was asked for.') }),
    updatedAt: t.expose('updatedAt', {
      type: 'DateTime',
      ...doc('When it got its state: if DONE, when the alias moved.'),
    }),
  }),
);
