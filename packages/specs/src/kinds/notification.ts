import { z } from 'zod';
import { nameSchema, textSchema } from '../names.ts';
import { type NotificationEvent, notificationEvents } from '../notification-events.ts';
import { secretRefSchema } from './env.ts';
import { descriptionSchema } from './grants.ts';
import { emailSchema } from './settings.ts';

/** Why a request cannot be sent there, whatever the address policy says. */
export function whyNotWebUrl(text: string): string | undefined {
  const url = URL.parse(text);
  if (!url || !/^https?:$/.test(url.protocol)) return 'must be a URL like "https://example.com/hook".';
  return url.username || url.password ? 'must not hold a user name or a password.' : undefined;
}

const urlSchema = textSchema(2048).superRefine((text, context) => {
  const message = whyNotWebUrl(text);
  if (message) context.addIssue({ code: 'custom', message });
});

const channels = {
  email: z.array(emailSchema, { error: 'must be a list of addresses, like [team@example.com].' }).max(50).optional(),
  slack: secretRefSchema.optional().describe('The secret that holds the URL of a Slack incoming webhook.'),
  webhook: secretRefSchema
    .extend({ url: urlSchema })
    .optional()
    .describe('Where to POST, and the secret to sign that with.'),
};

const eventsOf = (events: readonly NotificationEvent[]) =>
  z.array(z.enum(events), { error: 'must be a list of events, like [run.failed].' }).min(1).max(50);

const ruleShape = z.strictObject({ events: eventsOf(notificationEvents), ...channels });
export type NotificationRule = z.infer<typeof ruleShape>;

const hasChannel = ({ email, slack, webhook }: NotificationRule): boolean => Boolean(email?.length || slack || webhook);
const NEEDS_CHANNEL = { error: 'needs email, slack or webhook.' };

/** The rules that a manifest holds for itself, which can only be about these subjects. */
export function ownRulesSchema(...subjects: string[]) {
  const events = notificationEvents.filter((event) => subjects.some((subject) => event.startsWith(`${subject}.`)));
  return z
    .array(ruleShape.extend({ events: eventsOf(events) }).refine(hasChannel, NEEDS_CHANNEL))
    .max(20)
    .optional()
    .describe('Whom to tell of what.');
}

export const notificationSpecSchema = z
  .strictObject({
    description: descriptionSchema.optional(),
    events: ruleShape.shape.events,
    names: z
      .array(nameSchema)
      .max(100)
      .optional()
      .describe('Only for the jobs, pipelines, triggers and deployments of these names.'),
    ...channels,
  })
  .refine(hasChannel, NEEDS_CHANNEL);
export type NotificationSpec = z.infer<typeof notificationSpecSchema>;
