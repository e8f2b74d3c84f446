import { toManifest } from '@slipway/core/apply/applied';
import { type CatalogEntry, type CatalogKind, catalogKinds, listCatalog } from '@slipway/core/catalog/entries';
import type { UserChange } from '@slipway/core/change';
import type { Grants } from '@slipway/specs';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { deleted, type Fields, mutation, type Ref, valueType } from '../graphql/define.ts';
import { openTo } from '../graphql/guard.ts';

interface KindSpec<Row> {
  description: string;
  /** The name of the query that lists it. */
  list: string;
  remove(change: UserChange, name: string): Promise<void>;
  fields: Fields<Row>;
}

export function ownerField<Row extends { spec: Grants }>(): Fields<Row> {
  return (t) => ({
    owner: t.string({
      ...nullable('The one group that may use it, and whose admins may change it.'),
      resolve: ({ spec }) => spec.owner,
    }),
  });
}

/** A kind's type, its list and its deletion. Making and changing one is applying its manifest. */
export function catalogKind<Kind extends CatalogKind, Row extends CatalogEntry<Kind>>(
  kind: Kind,
  own: KindSpec<Row>,
): void {
  const { word } = catalogKinds[kind];
  const type = valueType<Row>(kind, own.description, (t) => ({
    name: t.string({ ...doc('Unique on the platform.'), resolve: ({ name }) => name }),
    description: t.string({ ...nullable('What it is for.'), resolve: ({ spec }) => spec.description }),
    groups: t.stringList({
      ...nullable('The groups it is granted to, of those that the caller can see. Null is everyone, or its owner.'),
      resolve: ({ spec }) => spec.groups,
    }),
    manifest: t.field({
      type: 'JSON',
      ...doc('The manifest that would make it.'),
      resolve: ({ name, spec }) => toManifest(kind, name, spec),
    }),
    ...own.fields(t),
  }));

  builder.queryField(own.list, (t) =>
    t.field({
      ...openTo('user'),
      type: [type as Ref<unknown>],
      description: `The ${word}s, by name.`,
      args: {
        project: t.arg.string(doc("Only those usable here. Without it, those usable in any of the caller's groups.")),
      },
      resolve: (_, { project }, context) => listCatalog(context, kind, project),
    }),
  );

  mutation(`delete${kind}`, {
    description: `Deletes the ${word} unless something uses it. For administrators, and the admins of a group that owns it.`,
    access: 'user',
    input: (t) => ({ name: t.string(required('Its name.')) }),
    resolve: ({ name }, context) => context.change((change) => own.remove(change, name)).then(() => name),
    payload: deleted('name'),
  });
}
