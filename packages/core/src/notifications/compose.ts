/** A notice as each channel takes it. Whatever users wrote stays text in all of them. */
import type { Notice } from './notice.ts';

const outcomes: Record<string, string> = {
  succeeded: 'succeeded',
  failed: 'failed',
  killed: 'was killed',
  skipped: 'was skipped',
  invalid: 'cannot fire',
  ready: 'is ready',
  error: 'cannot run',
  rolledback: 'was rolled back',
};

const subjects: Record<string, string> = {
  job: 'The job',
  run: 'A run of',
  trigger: 'The trigger',
  pipeline: 'The pipeline',
  deployment: 'The deployment',
};

/** Of names alone, which hold no line break. */
export function headlineOf({ event, name }: Notice): string {
  if (event === 'notification.test') return `A test of the notification ${name}`;
  const [subject = '', outcome = ''] = event.split('.');
  return `${subjects[subject]} ${name} ${outcomes[outcome]}`;
}

/** Where the portal shows what it is about. */
export function pathOf({ event, project, name, id, trigger }: Notice): string {
  const [subject] = event.split('.');
  if (subject === 'notification') return `/p/${project}/notifications`;
  if (subject !== 'job' && subject !== 'run') return `/p/${project}/${subject}s/${name}`;
  return id ? `/p/${project}/${subject}s/${id}` : `/p/${project}/triggers/${trigger}`;
}

function factsOf({ project, id, event, revision, trigger, logicalTime, parameterSet }: Notice): string[] {
  const facts = {
    Project: project,
    Id: /^(job|run)\./.test(event) && id,
    Revision: revision,
    Trigger: !event.startsWith('trigger.') && trigger,
    'Logical time': logicalTime,
    'Parameter set': parameterSet,
  };
  return Object.entries(facts).flatMap(([label, value]) => (value ? `${label}: ${value}` : []));
}

/** `portalUrl` is unknown on a cluster that was given no public address. */
const linkOf = (notice: Notice, portalUrl: string | undefined): string | null =>
  portalUrl ? portalUrl + pathOf(notice) : null;

export function asMail(notice: Notice, portalUrl: string | undefined): { subject: string; text: string } {
  const parts = [`${headlineOf(notice)}.`, notice.message, factsOf(notice).join('\n'), linkOf(notice, portalUrl)];
  return { subject: `[${notice.project}] ${headlineOf(notice)}`, text: `${parts.filter(Boolean).join('\n\n')}\n` };
}

const MAX_SLACK_TEXT = 3000;
const escaped = (text: string): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

/** A message is a block of plain text, in which Slack looks for no markup, and is escaped too, so that it mentions no one. */
export function asSlack(notice: Notice, portalUrl: string | undefined): object {
  const headline = headlineOf(notice);
  const link = linkOf(notice, portalUrl);
  const plain = (text: string): object => ({
    type: 'plain_text',
    text: escaped(text).slice(0, MAX_SLACK_TEXT).toWellFormed(),
    emoji: false,
  });
  return {
    text: `[${notice.project}] ${headline}`,
    blocks: [
      {
        type: 'section',
        text: { type: 'mrkdwn', text: `*${link ? `<${link}|${headline}>` : headline}*`, verbatim: true },
      },
      ...(notice.message?.trim() ? [{ type: 'section', text: plain(notice.message) }] : []),
      { type: 'context', elements: factsOf(notice).map(plain) },
    ],
  };
}

export function asWebhook(notice: Notice, happenedAt: Date, portalUrl: string | undefined): object {
  const { event, chain: _, ...data } = notice;
  return { type: event, timestamp: happenedAt.toISOString(), data: { ...data, url: linkOf(notice, portalUrl) } };
}
