import { IconBrandSlack, IconMail, IconWebhook } from '@tabler/icons-react';
import type { ReactElement } from 'react';

export const channels = {
  EMAIL: { label: 'Email', icon: IconMail },
  SLACK: { label: 'Slack', icon: IconBrandSlack },
  WEBHOOK: { label: 'Webhook', icon: IconWebhook },
};

export type Channel = keyof typeof channels;

export function Recipient({
  of: { channel, recipient },
}: {
  of: { channel: Channel; recipient: string };
}): ReactElement {
  const { label, icon: Icon } = channels[channel];
  return (
    <span className="truncate" title={recipient}>
      <Icon size={14} className="muted" style={{ verticalAlign: -2 }} role="img" aria-label={label} /> {recipient}
    </span>
  );
}
