import type { Queries, SharedSecret } from '@slipway/db';
import { isGrantedTo, type SecretType } from '@slipway/specs';
import type { Specs } from '../catalog/entries.ts';
import { namesOf, notFound } from '../errors.ts';

export function sharedSpecOf({ spec }: SharedSecret): Specs['SharedSecret'] {
  return spec as Specs['SharedSecret'];
}

/** A shared secret for Slipway's own use: on behalf of `group`, or of the administrators, who use none that a group owns. */
export async function findLogin(
  db: Queries,
  type: SecretType,
  name: string,
  field: string,
  group?: string,
): Promise<SharedSecret> {
  const ofType = await db.sharedSecret.findMany({ where: { spec: { path: ['type'], equals: type } } });
  const usable = ofType.filter((secret) =>
    group ? isGrantedTo(sharedSpecOf(secret), group) : !sharedSpecOf(secret).owner,
  );
  const secret = usable.find((candidate) => candidate.name === name);
  if (secret) return secret;
  throw notFound(`shared secret of type ${type} called`, name, {
    field,
    options: namesOf(usable),
    fix: 'Create it first.',
  });
}
