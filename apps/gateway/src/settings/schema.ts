import { sendTestMail } from '@slipway/core/settings/mail';
import { readSettings } from '@slipway/core/settings/read';
import { openSettings, settingsManifest } from '@slipway/core/settings/settings';
import type { SettingsSpec } from '@slipway/specs';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { implement, mutation, valueType } from '../graphql/define.ts';
import { openTo, toAdministrators } from '../graphql/guard.ts';

const Installation = valueType<SettingsSpec>(
  'Installation',
  'What anyone may know, for the page on which they sign in.',
  (t) => ({
    name: t.exposeString('name', doc('What it is called.')),
    logo: t.exposeString('logo', nullable('An image, as a data URL.')),
    timeZone: t.exposeString('timeZone', doc('Where the days and months of usage reports begin.')),
    currency: t.exposeString('currency', doc("The code of the prices' currency.")),
    sendsMail: t.boolean({ ...doc('Whether it has a mail server.'), resolve: ({ smtp }) => smtp !== undefined }),
    singleSignOn: t.string({
      ...nullable("The provider's name, if there is one. A browser starts at `/api/sso/start`."),
      resolve: (_, __, { services: { settings } }) => settings.SLIPWAY_OIDC_ISSUER && settings.SLIPWAY_OIDC_NAME,
    }),
  }),
);

const Settings = implement(
  builder.objectRef<SettingsSpec>('Settings'),
  'The settings that administrators change.',
  toAdministrators,
  (t) => ({
    manifest: t.field({ type: 'JSON', ...doc('Apply it, changed, to change them.'), resolve: settingsManifest }),
  }),
);

builder.queryFields((t) => ({
  installation: t.field({
    ...openTo('anyone'),
    type: Installation,
    description: 'This installation.',
    resolve: (_, __, { db }) => readSettings(db),
  }),
  settings: t.field({
    ...openTo('user'),
    type: Settings,
    description: 'The system settings. For administrators.',
    resolve: (_, __, context) => openSettings(context),
  }),
}));

mutation('sendTestMail', {
  description: "Sends a mail through the settings' server, or fails with what that said. For administrators.",
  access: 'user',
  input: (t) => ({ to: t.string(required('The address.')) }),
  resolve: ({ to }, { services, actor }) => sendTestMail(services.core, actor, to).then(() => to),
  payload: (t) => ({ to: t.string({ ...doc('Whom the server accepted it for.'), resolve: (to) => to }) }),
});
