import { can, type Place, placeOfProject, readsEverything } from '@slipway/core/access/policy';
import { badInput, SlipwayError } from '@slipway/specs';
import {
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLObjectType,
  type GraphQLSchema,
  isIntrospectionType,
  isObjectType,
} from 'graphql';
import type { Context } from './context.ts';
import type { Loaders } from './loaders.ts';

export type FieldAccess = 'anyone' | 'user';
type Visible<Row> = (row: Row, context: Context) => boolean | Promise<boolean>;

export interface Visibility<Row> {
  /** `withParent` is for values that mean nothing apart from the object they came from, which was checked. */
  visible: Visible<Row> | 'withParent';
}

export const withParent: Visibility<unknown> = { visible: 'withParent' };

export const toAdministrators: Visibility<unknown> = { visible: (_, { actor }) => readsEverything(actor) };

export function toReadersOf<Row>(placeOf: (row: Row) => Place): Visibility<Row> {
  return { visible: (row, { actor }) => can(actor, 'read', placeOf(row)) };
}

export function toProjectOf<Row>(projectOf: (row: Row, load: Loaders) => string | Promise<string>): Visibility<Row> {
  return {
    visible: async (row, { actor, load }) =>
      readsEverything(actor) || can(actor, 'read', placeOfProject(await load.project(await projectOf(row, load)))),
  };
}

export const toProject = toProjectOf<{ projectId: string }>((row) => row.projectId);

export function openTo(access: FieldAccess): { extensions: { access: FieldAccess } } {
  return { extensions: { access } };
}

/** Postgres can neither store nor look for these, so they are refused once for every argument there is. */
function refuseUnstorable(value: unknown, field: string): void {
  if (typeof value === 'string' && (value.includes('\0') || !value.isWellFormed())) {
    throw badInput(field, 'must not contain a NUL character or broken Unicode.');
  }
  if (typeof value !== 'object' || value === null) return;
  for (const [key, inner] of Object.entries(value)) {
    // A manifest's own validation does this, and can say which file it was in.
    if (key !== 'document') refuseUnstorable(inner, field && field !== 'input' ? `${field}.${key}` : key);
  }
}

type Resolver = GraphQLFieldResolver<unknown, Context>;

function guardField(field: GraphQLField<unknown, Context>, needsUser: boolean): void {
  const step = field.subscribe ? 'subscribe' : 'resolve';
  const inner = field[step];
  if (!inner || (!needsUser && field.args.length === 0)) return;
  const guarded: Resolver = async (parent, args, context, info) => {
    if (needsUser) await context.identify();
    refuseUnstorable(args, '');
    return inner(parent, args, context, info);
  };
  field[step] = guarded;
}

function guardRoot(type: GraphQLObjectType): void {
  for (const field of Object.values(type.getFields())) {
    const { access } = field.extensions;
    if (!access) throw new Error(`${type.name}.${field.name} does not say whom it is open to.`);
    guardField(field, access !== 'anyone');
  }
}

function guardObject(type: GraphQLObjectType): void {
  const { visible } = type.extensions as Partial<Visibility<unknown>>;
  if (!visible) throw new Error(`The type ${type.name} does not say who may see it.`);
  for (const field of Object.values(type.getFields())) guardField(field, false);
  if (visible === 'withParent') return;
  // GraphQL asks this of every object before it resolves any of its fields.
  type.isTypeOf = async (row, context: Context) => {
    if (await visible(row, context)) return true;
    throw new SlipwayError('FORBIDDEN', `You may not see this ${type.name}.`);
  };
}

/**
 * Denies by default: a schema with an entry point or a type that declares no rule is not served. Core authorises
 * each call; the types' rules hold behind that, so no path through the graph can reach another group's object.
 */
export function guardSchema(schema: GraphQLSchema): GraphQLSchema {
  const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    if (roots.includes(type)) guardRoot(type);
    else guardObject(type);
  }
  return schema;
}
