import type { Delivery, Prisma } from '@slipway/db';
import type { NotificationRule, NotificationSpec } from '@slipway/specs';
import type { Change } from '../change.ts';
import { newId } from '../ids.ts';
import type { Destination, Notice } from './notice.ts';

/** A manifest's rules, with its kind and name. */
export interface RuleSource {
  label: string;
  rules: NotificationRule[] | undefined;
}

export interface News extends Omit<Notice, 'project'> {
  projectId: string;
  triggerId?: string | undefined;
}

const MAX_MESSAGE_LENGTH = 2000;

export function destinationsOf({ email = [], slack, webhook }: NotificationRule): Destination[] {
  return [
    ...email.map((address) => ({ channel: 'EMAIL', address }) as const),
    ...(slack ? [{ channel: 'SLACK', secret: slack.secret, key: slack.key } as const] : []),
    ...(webhook ? [{ channel: 'WEBHOOK', url: webhook.url, secret: webhook.secret, key: webhook.key } as const] : []),
  ];
}

export function recipientOf(to: Destination): string {
  if (to.channel === 'EMAIL') return to.address;
  return to.channel === 'SLACK' ? to.secret : new URL(to.url).origin;
}

/** A recipient that several rules name gets one message. */
export async function post(change: Change, news: News, sources: RuleSource[]): Promise<Delivery[]> {
  const wanted = sources.flatMap(({ label, rules = [] }) => rules.flatMap(destinationsOf).map((to) => ({ label, to })));
  if (wanted.length === 0) return [];
  const { projectId, triggerId, message, ...facts } = news;
  const { name: project } = await change.db.project.findUniqueOrThrow({ where: { id: projectId } });
  const notice: Notice = { ...facts, project, message: message?.slice(0, MAX_MESSAGE_LENGTH).toWellFormed() };
  const distinct = new Map(wanted.map((one) => [JSON.stringify(one.to), one]));
  const deliveries = await change.db.delivery.createManyAndReturn({
    data: [...distinct.values()].map(({ label, to }) => ({
      id: newId('msg'),
      projectId,
      triggerId,
      event: news.event,
      name: news.name,
      rule: label,
      channel: to.channel,
      recipient: recipientOf(to),
      to: to as Prisma.InputJsonObject,
      notice: notice as unknown as Prisma.InputJsonObject,
      state: 'PENDING',
      dueAt: new Date(0),
    })),
  });
  for (const { id } of deliveries) change.ring('delivery', id);
  change.announce({ kind: 'NOTIFICATION', projectId, id: null });
  return deliveries;
}

/** Tells those who asked for it: by a rule of the project, or by one of `own`. Nothing is sent unless `change` commits. */
export async function notify(change: Change, news: News, ...own: RuleSource[]): Promise<void> {
  const stored = await change.db.notification.findMany({ where: { projectId: news.projectId } });
  const ofProject = stored.flatMap(({ name, spec }) => {
    const rule = spec as NotificationSpec;
    const isMeant = !rule.names?.length || rule.names.some((one) => one === news.name || one === news.trigger);
    return isMeant ? { label: `Notification ${name}`, rules: [rule] } : [];
  });
  const asking = [...own, ...ofProject].map(({ label, rules }) => ({
    label,
    rules: rules
      ?.filter(({ events }) => events.some((event) => event === news.event))
      // A webhook may be what closed the loop, and would do so again.
      .map((rule) => (news.reason === 'LOOP' ? { ...rule, webhook: undefined } : rule)),
  }));
  await post(change, news, asking);
}
