import type { NotificationRule } from '@slipway/specs/kinds/notification';
import { splitWords } from '../../lib/format.ts';
import { filled } from '../../lib/manifest.ts';
import { referenceOf, toSecretRef } from '../secrets/env.ts';

/** Whom to tell of what, as a form holds it. `slack` and `secret` are references to secrets. */
export type RuleDraft = { events: string[]; email: string; slack: string; url: string; secret: string };

export function draftOfRule({ events = [], email = [], slack, webhook }: Partial<NotificationRule>): RuleDraft {
  return {
    events,
    email: email.join(', '),
    slack: referenceOf(slack),
    url: webhook?.url ?? '',
    secret: referenceOf(webhook),
  };
}

export function ruleOf({ events, email, slack, url, secret }: RuleDraft): object {
  return filled({
    events,
    email: splitWords(email.replaceAll(';', ',')),
    slack: slack && toSecretRef(slack),
    webhook: (url.trim() || secret) && filled({ url: url.trim(), ...toSecretRef(secret) }),
  });
}

/** What is missing, by field. The API finds what is wrong. */
export function gapsIn({ events, email, slack, url, secret }: RuleDraft): Partial<Record<keyof RuleDraft, string>> {
  return filled({
    events: events.length === 0 ? 'Choose at least one event.' : '',
    email: email.trim() || slack || url.trim() || secret ? '' : 'Give an address, a Slack secret or a webhook.',
    url: secret && !url.trim() ? 'Enter where to POST, or clear the signing secret.' : '',
    secret: url.trim() && !secret ? 'Choose the secret to sign with.' : '',
  });
}

/** The draft's field for a path of the API within a rule. */
export function ruleField(path: string): string | undefined {
  if (path.startsWith('webhook')) return path === 'webhook.url' ? 'url' : 'secret';
  return /^(events|email|slack)\b/.exec(path)?.[1];
}
