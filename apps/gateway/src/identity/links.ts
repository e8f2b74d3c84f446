/** Invitations and password links. Whoever holds a link's secret may use it, signed in or not. */
import { can } from '@slipway/core/access/policy';
import {
  acceptInvitation,
  createInvitation,
  listInvitations,
  openInvitation,
  revokeInvitation,
} from '@slipway/core/identity/invitations';
import type { SentLink } from '@slipway/core/identity/links';
import {
  createPasswordReset,
  openPasswordReset,
  requestPasswordReset,
  resetPassword,
} from '@slipway/core/identity/password-resets';
import type { Group, Invitation, User } from '@slipway/db';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { connectionOf, pageArgs } from '../graphql/connection.ts';
import { deleted, type Fields, implement, mutation, returning, valueType } from '../graphql/define.ts';
import { openTo } from '../graphql/guard.ts';
import { withoutNulls } from '../graphql/inputs.ts';
import { UserRefType } from '../graphql/refs.ts';
import { GroupRole } from '../groups/schema.ts';

export const LinkType = valueType<SentLink>('Link', 'An address that works once. It is never shown again.', (t) => ({
  url: t.exposeString('url', doc('Its secret is the part after `#`.')),
  expiresAt: t.expose('expiresAt', { type: 'DateTime', ...doc('When it stops working.') }),
  mailedTo: t.exposeString('mailedTo', nullable('Whom it was sent to, if anyone.')),
  mailError: t.exposeString(
    'mailError',
    nullable('Why a mail that was tried did not go. The link works all the same.'),
  ),
}));

const InvitationConnection = connectionOf(
  implement(
    builder.objectRef<Invitation>('Invitation'),
    'A link with which one person can make an account.',
    { visible: ({ groupId }, { actor }) => can(actor, 'manage', { groupId: groupId ?? '' }) },
    (t) => ({
      id: t.exposeID('id', doc('For revoking it.')),
      email: t.exposeString('email', nullable('Whom it is for.')),
      group: t.string({
        ...nullable('The group they will join.'),
        resolve: async ({ groupId }, _, { load }) => groupId && (await load.group(groupId)).name,
      }),
      role: t.expose('role', { type: GroupRole, ...doc('Their role there.') }),
      createdBy: t.field({
        type: UserRefType,
        ...doc('Who invited.'),
        resolve: (row, _, { load }) => load.user(row.createdById),
      }),
      expiresAt: t.expose('expiresAt', { type: 'DateTime', ...doc('When it stops working.') }),
    }),
  ),
);

const Offer = valueType<Invitation & { group: Group | null }>(
  'InvitationOffer',
  'What an invitation holds out.',
  (t) => ({
    email: t.exposeString('email', nullable('The address that the account will have.')),
    group: t.string({ ...nullable('The group they will join.'), resolve: ({ group }) => group?.name }),
    role: t.expose('role', { type: GroupRole, ...doc('Their role there.') }),
  }),
);

const account: Fields<User> = (t) => ({ username: t.exposeString('username', doc('What to sign in with.')) });
const PasswordReset = valueType('PasswordReset', 'Whose password a link sets.', account);
const SECRET = required('The part of the link after `#`.');

builder.queryFields((t) => ({
  invitations: t.field({
    ...openTo('user'),
    type: InvitationConnection,
    description: "Those that are open, newest first. For a group's admins.",
    args: { ...pageArgs(t.arg), group: t.arg.string(doc('Only administrators may leave it out.')) },
    resolve: (_, args, context) => listInvitations(context, args),
  }),
  invitation: t.field({
    ...openTo('anyone'),
    type: Offer,
    description: 'What a link invites to.',
    args: { secret: t.arg.string(SECRET) },
    resolve: (_, { secret }, { db }) => openInvitation(db, secret),
  }),
  passwordReset: t.field({
    ...openTo('anyone'),
    type: PasswordReset,
    description: 'Whose password a link sets.',
    args: { secret: t.arg.string(SECRET) },
    resolve: (_, { secret }, { db }) => openPasswordReset(db, secret),
  }),
}));

mutation('createInvitation', {
  description: "Makes a link with which one person can make an account. For a group's admins.",
  access: 'user',
  input: (t) => ({
    group: t.string(doc('The group they will join. Only administrators may leave it out.')),
    role: t.field({ type: GroupRole, ...doc('MEMBER unless given.') }),
    email: t.string(doc("The account's address. The link is mailed there if there is a mail server.")),
    expiresInDays: t.int(doc('From 1 to 30; 1 unless given.')),
  }),
  resolve: (input, { services, actor }) =>
    createInvitation(services.core, actor, withoutNulls(input), services.addresses.publicUrl),
  payload: (t) => ({
    id: t.exposeID('id', doc('For revoking it.')),
    link: t.field({ type: LinkType, ...doc('The link.'), resolve: (link) => link }),
  }),
});

mutation('revokeInvitation', {
  description: 'Ends an invitation that is still open.',
  access: 'user',
  input: (t) => ({ id: t.id(required("The invitation's id.")) }),
  resolve: ({ id }, context) => context.change((change) => revokeInvitation(change, id)).then(() => id),
  payload: deleted('id'),
});

mutation('acceptInvitation', {
  description: 'Makes the account that a link invites to.',
  access: 'anyone',
  input: (t) => ({
    secret: t.string(SECRET),
    username: t.string(required('Lowercase letters, digits and . _ @ + -')),
    password: t.string(required('At least 8 characters.')),
    displayName: t.string(doc('What to call them.')),
  }),
  resolve: ({ secret, ...profile }, { services }) => acceptInvitation(services.core, secret, withoutNulls(profile)),
  payload: account,
});

mutation('createPasswordReset', {
  description:
    'Makes a link, good for a day, with which a user chooses a password, and mails it if it can. For administrators.',
  access: 'user',
  input: (t) => ({ username: t.string(required('Whose password.')) }),
  resolve: ({ username }, { services, actor }) =>
    createPasswordReset(services.core, actor, username, services.addresses.publicUrl),
  payload: returning('link', LinkType, 'The link.'),
});

mutation('requestPasswordReset', {
  description:
    'Mails a link, good for an hour, to an account that has an address. It does not tell whether there is one.',
  access: 'anyone',
  input: (t) => ({ account: t.string(required('A username or an address.')) }),
  resolve: ({ account: who }, { services, request }) =>
    requestPasswordReset(services.core, who, request.ip, services.addresses.publicUrl).then(() => who),
  payload: (t) => ({ account: t.string({ ...doc('As given.'), resolve: (who) => who }) }),
});

mutation('resetPassword', {
  description: "Sets a password with a link, and ends the user's sessions.",
  access: 'anyone',
  input: (t) => ({ secret: t.string(SECRET), password: t.string(required('At least 8 characters.')) }),
  resolve: ({ secret, password }, { services }) => resetPassword(services.core, secret, password),
  payload: account,
});
