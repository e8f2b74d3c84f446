import { z } from 'zod';
import { MAX_LOGO_BYTES } from '../defaults.ts';
import { nameSchema, textSchema } from '../names.ts';
import { amountsSchema } from './group.ts';

export const emailSchema = z.email('must be an address like "name@example.com".').max(254);

/** A name such as Europe/Berlin. An offset will not do: Postgres reads its sign the other way round. */
function isTimeZone(name: string): boolean {
  try {
    return /^(UTC|[A-Za-z]+\/[\w/+-]+)$/.test(name) && Boolean(new Intl.DateTimeFormat('en', { timeZone: name }));
  } catch {
    return false;
  }
}

export const timeZoneSchema = z
  .string()
  .refine(isTimeZone, { error: 'must be a time zone, like "Europe/Berlin" or "UTC".' });

const HOST_NAME = /^(\*\.)?([a-z0-9_-]+\.)*[a-z][a-z0-9_-]*$/i;
const ipSchema = z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()]);
const allowedAddressSchema = textSchema(253).refine(
  (text) => HOST_NAME.test(text) || ipSchema.safeParse(text).success,
  {
    error: 'must be an address, a range like "10.2.0.0/16", or a host name like "hooks.corp" or "*.corp".',
  },
);

const smtpSchema = z.strictObject({
  host: z.string().regex(/^[\w.:-]{1,253}$/, { error: 'must be a host name or an IP address.' }),
  port: z.int().min(1).max(65_535).default(587),
  security: z.enum(['starttls', 'tls', 'none']).default('starttls'),
  from: emailSchema.describe("The sender's address."),
  secret: nameSchema.optional().describe('A shared secret of type smtp, where the server wants a login.'),
});

export const settingsSpecSchema = z.strictObject({
  name: textSchema(60)
    .trim()
    .min(1)
    .default('Slipway')
    .describe('What the portal and its mail call this installation.'),
  logo: z
    .string()
    .max(Math.ceil(MAX_LOGO_BYTES / 3) * 4 + 40, `must be an image of at most ${MAX_LOGO_BYTES / 1024} KiB.`)
    .regex(/^data:image\/(png|jpeg|webp|svg\+xml);base64,[A-Za-z0-9+/]+=*$/, {
      error: 'must be a PNG, JPEG, WebP or SVG image as a data URL, like "data:image/png;base64,...".',
    })
    .optional(),
  timeZone: timeZoneSchema.default('UTC').describe('Where the days and months of usage reports begin.'),
  currency: z
    .string()
    .regex(/^[A-Z]{3}$/, { error: 'must be a currency code, like "EUR".' })
    .default('USD')
    .describe("The currency of the instance types' prices."),
  capacity: amountsSchema
    .default({})
    .describe('The most that all groups together may reserve. They take turns at it. Left out means unlimited.'),
  smtp: smtpSchema.optional().describe('The server for invitations, password resets and notifications.'),
  allowedAddresses: z
    .array(allowedAddressSchema)
    .max(200)
    .optional()
    .describe("Private targets that requests on users' behalf, such as webhooks, may go to all the same."),
});
export type SettingsSpec = z.infer<typeof settingsSpecSchema>;
