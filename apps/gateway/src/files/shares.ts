import { createShareLink, listShareLinks, openShareLink, revokeShareLink } from '@slipway/core/files/shares';
import type { File, ShareLink } from '@slipway/db';
import { splitPath } from '@slipway/specs';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { connectionOf, searchArgs } from '../graphql/connection.ts';
import { deleted, implement, mutation, valueType } from '../graphql/define.ts';
import { openTo, toProject } from '../graphql/guard.ts';
import { ProjectType, UserRefType } from '../graphql/refs.ts';
import { FileKind, fileKindOf } from './kind.ts';

const EXPIRY = { type: 'DateTime', ...nullable('When the link stops working. Null for never.') } as const;

const ShareLinkType = implement(
  builder.objectRef<ShareLink>('ShareLink'),
  "Lets whoever has it download a file or a folder. Only its secret's hash is kept.",
  toProject,
  (t) => ({
    id: t.exposeID('id', doc('For revoking it.')),
    path: t.exposeString('path', doc('What it gives, as that is at the time of the download.')),
    createdBy: t.field({
      type: UserRefType,
      ...doc('It ends when they may no longer write in the project.'),
      resolve: ({ createdById }, _, { load }) => load.user(createdById),
    }),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was made.') }),
    expiresAt: t.expose('expiresAt', EXPIRY),
    lastUsedAt: t.expose('lastUsedAt', { type: 'DateTime', ...nullable('The last download.') }),
  }),
);

const ShareLinkConnection = connectionOf(ShareLinkType);

builder.objectField(ProjectType, 'shareLinks', (t) =>
  t.field({
    type: ShareLinkConnection,
    description: 'The links to its files, newest first.',
    args: { ...searchArgs(t.arg), path: t.arg.string(doc('Only those to this very file or folder.')) },
    resolve: (project, args, context) => listShareLinks(context, project, args),
  }),
);

const SharedType = valueType<ShareLink & { file: File }>('Shared', 'What a link gives, at `/api/shared`.', (t) => ({
  name: t.string({ ...doc('Without the folders around it.'), resolve: ({ path }) => splitPath(path).name }),
  type: t.field({ type: FileKind, ...doc('A folder comes as a ZIP file.'), resolve: ({ file }) => fileKindOf(file) }),
  size: t.float({
    ...nullable('Bytes; null for a folder.'),
    resolve: ({ file }) => (file.isFolder ? null : Number(file.size)),
  }),
  expiresAt: t.expose('expiresAt', EXPIRY),
}));

builder.queryField('shared', (t) =>
  t.field({
    ...openTo('anyone'),
    type: SharedType,
    description: 'What a share link gives.',
    args: { secret: t.arg.string(required('What follows the `#` of the link.')) },
    resolve: (_, { secret }, { db }) => openShareLink(db, secret),
  }),
);

mutation('createShareLink', {
  description: 'Makes a link with which anyone can download a file or a folder, without signing in.',
  access: 'user',
  input: (t) => ({
    project: t.string(required("The project's name.")),
    path: t.string(required('What to share.')),
    expiresIn: t.string(doc('Like `12h` or `7d`. Never unless given.')),
  }),
  resolve: (input, context) => context.change((change) => createShareLink(change, input)),
  payload: (t) => ({
    link: t.expose('link', { type: ShareLinkType, ...doc('The new link.') }),
    url: t.string({
      ...doc('Its address, with the secret after the `#`. It is never shown again.'),
      resolve: ({ secret }, _, { services }) => `${services.addresses.publicUrl}/shared#${secret}`,
    }),
  }),
});

mutation('revokeShareLink', {
  description: 'Ends a share link, whoever made it.',
  access: 'user',
  input: (t) => ({ id: t.id(required("The link's id.")) }),
  resolve: ({ id }, context) => context.change((change) => revokeShareLink(change, id)).then(() => id),
  payload: deleted('id'),
});
