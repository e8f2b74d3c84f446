import { can, placeOfProject } from '@slipway/core/access/policy';
import { deleteModelAlias, type Moved, setModelAlias } from '@slipway/core/models/aliases';
import { decideAliasMove, protectModelAlias, withdrawAliasMove } from '@slipway/core/models/approvals';
import { listAliasMoves } from '@slipway/core/models/queries';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { connectionOf, pageArgs } from '../graphql/connection.ts';
import { type Fields, mutation, returning } from '../graphql/define.ts';
import { ModelType, ProjectType } from '../graphql/refs.ts';
import { MoveStateType, MoveType } from './moves.ts';

const MoveConnection = connectionOf(MoveType);
const STATES = doc('Only those in one of these states.');

builder.objectFields(ModelType, (t) => ({
  protectedAliases: t.exposeStringList(
    'protectedAliases',
    doc("Those whose moves need the approval of a group's admin. They need not be set."),
  ),
  canApprove: t.boolean({
    description: 'Whether the caller may protect its aliases, move those, and decide requests.',
    resolve: async ({ projectId }, _, { actor, load }) =>
      can(actor, 'manage', placeOfProject(await load.project(projectId))),
  }),
  pendingMoves: t.field({
    type: [MoveType],
    ...doc('The requests that wait for a decision, oldest first.'),
    resolve: ({ id }, _, { load }) => load.pendingMoves(id),
  }),
  aliasMoves: t.field({
    type: MoveConnection,
    description: 'The history of its aliases, newest first.',
    args: {
      ...pageArgs(t.arg),
      alias: t.arg.string(doc('Only those of this alias.')),
      states: t.arg({ type: [MoveStateType], ...STATES }),
    },
    resolve: ({ id }, args, context) => listAliasMoves(context, { modelId: id }, args),
  }),
}));

builder.objectField(ProjectType, 'aliasMoves', (t) =>
  t.field({
    type: MoveConnection,
    description: 'Those of all its models, newest first.',
    args: { ...pageArgs(t.arg), states: t.arg({ type: [MoveStateType], ...STATES }) },
    resolve: ({ id }, args, context) => listAliasMoves(context, { model: { projectId: id } }, args),
  }),
);

const project = required("The project's name.");
const model = required("The model's name.");
const alias = required('Such as `champion`.');
const requestId = required("The request's id.");

const moved: Fields<Moved> = (t) => ({
  model: t.expose('model', { type: ModelType, ...doc('The model.') }),
  request: t.expose('request', {
    type: MoveType,
    ...nullable('Set if the alias is as it was, since the change waits for approval.'),
  }),
});

mutation('setModelAlias', {
  description: "Points an alias at a version. If it is protected, anyone but the group's admins only asks for that.",
  access: 'user',
  input: (t) => ({
    project: t.string(project),
    model: t.string(model),
    alias: t.string(alias),
    version: t.int(required("The version's number.")),
  }),
  resolve: (input, context) => context.change((change) => setModelAlias(change, input, input.version)),
  payload: moved,
});

mutation('deleteModelAlias', {
  description:
    "Removes an alias; its version stays. If it is protected, anyone but the group's admins only asks for that.",
  access: 'user',
  input: (t) => ({ project: t.string(project), model: t.string(model), alias: t.string(alias) }),
  resolve: (input, context) => context.change((change) => deleteModelAlias(change, input)),
  payload: moved,
});

mutation('protectModelAlias', {
  description: "Makes an alias's moves need approval, or no longer. For the group's admins.",
  access: 'user',
  input: (t) => ({
    project: t.string(project),
    model: t.string(model),
    alias: t.string(alias),
    protected: t.boolean(required('False lifts the rule.')),
  }),
  resolve: (input, context) => context.change((change) => protectModelAlias(change, input, input.protected)),
  payload: returning('model', ModelType, 'The model.'),
});

mutation('decideAliasMove', {
  description: "Approves a request, which moves the alias, or rejects it. For the group's admins.",
  access: 'user',
  input: (t) => ({
    id: t.id(requestId),
    approve: t.boolean(required('False rejects it.')),
    comment: t.string(doc('Why.')),
  }),
  resolve: ({ id, approve, comment }, context) =>
    context.change((change) => decideAliasMove(change, id, approve, comment)),
  payload: returning('move', MoveType, 'The request.'),
});

mutation('withdrawAliasMove', {
  description: 'Takes back a request that the caller made.',
  access: 'user',
  input: (t) => ({ id: t.id(requestId) }),
  resolve: ({ id }, context) => context.change((change) => withdrawAliasMove(change, id)),
  payload: returning('move', MoveType, 'The request.'),
});
