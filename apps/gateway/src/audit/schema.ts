import { listAuditEvents } from '@slipway/core/audit/audit';
import type { AuditEvent } from '@slipway/db';
import { builder, doc, nullable } from '../graphql/builder.ts';
import { connectionOf, searchArgs } from '../graphql/connection.ts';
import { implement } from '../graphql/define.ts';
import { openTo, toAdministrators } from '../graphql/guard.ts';

const AuditEventConnection = connectionOf(
  implement(builder.objectRef<AuditEvent>('AuditEvent'), 'One change that someone made.', toAdministrators, (t) => ({
    id: t.id({ ...doc('Rises with time.'), resolve: ({ id }) => String(id) }),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When.') }),
    actor: t.exposeString('actor', doc('A username, or `single sign-on`.')),
    action: t.exposeString('action', doc('Such as `create`, `update`, `delete` or `set member`.')),
    kind: t.exposeString('kind', doc('The kind of thing, such as `Group` or `Job`.')),
    name: t.exposeString('name', doc('Its name, or its id.')),
    project: t.exposeString('project', nullable('For a thing that belongs to one.')),
    before: t.expose('before', { type: 'JSON', ...nullable("How it was. Never a secret's value.") }),
    after: t.expose('after', { type: 'JSON', ...nullable("How it became. Never a secret's value.") }),
  })),
);

builder.queryField('auditEvents', (t) =>
  t.field({
    ...openTo('user'),
    type: AuditEventConnection,
    description: 'The audit log, newest first. For administrators.',
    args: {
      ...searchArgs(t.arg),
      actor: t.arg.string(doc('Only by this username.')),
      kind: t.arg.string(doc('Only of this kind.')),
      name: t.arg.string(doc('Only of things with this name.')),
      project: t.arg.string(doc('Only in this project.')),
      oldestFirst: t.arg.boolean(doc('The other way round, for following it with `after`.')),
    },
    resolve: (_, args, context) => listAuditEvents(context, args),
  }),
);
