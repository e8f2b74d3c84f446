import type { FieldMap, InputFieldMap, InputShapeFromFields, ObjectRef } from '@pothos/core';
import { builder, required, type Types } from './builder.ts';
import type { Context } from './context.ts';
import { type FieldAccess, openTo, type Visibility, withParent } from './guard.ts';

export type Fields<Row> = (t: PothosSchemaTypes.ObjectFieldBuilder<Types, Row>) => FieldMap;
export type Ref<Row> = ObjectRef<Types, Row>;

/** Gives a type that was only named so far its fields, and says who may see it. */
export function implement<Row>(
  ref: Ref<Row>,
  description: string,
  visibility: Visibility<NoInfer<Row>>,
  fields: Fields<NoInfer<Row>>,
): Ref<Row> {
  builder.objectType(ref as Ref<unknown>, { description, extensions: { ...visibility }, fields: fields as never });
  return ref;
}

/** A type that is part of another and is seen by whoever sees that. */
export function valueType<Row>(name: string, description: string, fields: Fields<Row>): Ref<Row> {
  return implement(builder.objectRef<Row>(name), description, withParent, fields);
}

/** A payload that is one object. */
export function returning<Row>(name: string, type: Ref<Row>, description: string): Fields<Row> {
  return (t) => ({ [name]: t.field({ type: type as Ref<unknown>, description, resolve: (row) => row }) });
}

/** A payload that tells which thing went. */
export function deleted(key: 'id' | 'name'): Fields<string> {
  const description = `The ${key} of what was deleted.`;
  return (t) => ({ [key]: t.field({ type: key === 'id' ? 'ID' : 'String', description, resolve: (value) => value }) });
}

interface MutationSpec<Input extends InputFieldMap, Result> {
  description: string;
  access: FieldAccess;
  input(t: PothosSchemaTypes.InputFieldBuilder<Types, 'InputObject'>): Input;
  resolve(input: InputShapeFromFields<Input>, context: Context): Promise<Result>;
  payload: Fields<NoInfer<Result>>;
}

/** Every mutation takes one input object and returns a payload of its own, so both can grow. */
export function mutation<Input extends InputFieldMap, Result>(name: string, spec: MutationSpec<Input, Result>): void {
  const stem = name.charAt(0).toUpperCase() + name.slice(1);
  const input = builder.inputType(`${stem}Input`, {
    description: `What \`${name}\` takes.`,
    fields: (t): InputFieldMap => spec.input(t),
  });
  const payload = valueType(`${stem}Payload`, `What \`${name}\` returns.`, spec.payload);
  builder.mutationField(name, (t) =>
    t.field({
      ...openTo(spec.access),
      type: payload as Ref<unknown>,
      description: spec.description,
      args: { input: t.arg({ type: input, ...required('The request.') }) },
      resolve: (_, args, context) => spec.resolve(args.input as InputShapeFromFields<Input>, context),
    }),
  );
}
