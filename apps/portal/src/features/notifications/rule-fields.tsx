import { MultiSelect, SimpleGrid, TextInput } from '@mantine/core';
import { notificationEvents } from '@slipway/specs/notification-events';
import type { ReactElement } from 'react';
import { useInstallation } from '@/shell/installation.tsx';
import { codeField } from '@/ui/form/form.tsx';
import { SecretSelect } from '../secrets/select.tsx';
import type { RuleDraft } from './rule.ts';

interface RuleFieldsProps {
  /** The form's props for one of the rule's fields. */
  field: (name: keyof RuleDraft) => object;
  /** What its events may be about, such as "run". Anything unless given. */
  subjects?: string[];
}

export function RuleFields({ field, subjects }: RuleFieldsProps): ReactElement {
  const { sendsMail } = useInstallation();
  const events = notificationEvents.filter((event) => subjects?.some((subject) => event.startsWith(subject)) ?? true);
  const optional = { clearable: true, allowDeselect: true, placeholder: 'None' };
  return (
    <>
      <MultiSelect label="Events" searchable data={events} {...field('events')} />
      <SimpleGrid cols={{ base: 1, xs: 2 }} verticalSpacing={14}>
        <TextInput
          label="Email"
          placeholder="team@example.com"
          description={
            sendsMail ? 'Addresses, with commas between.' : 'No mail server is set up yet. Ask an administrator.'
          }
          {...field('email')}
        />
        <SecretSelect
          label="Slack"
          description="A secret with an incoming webhook's URL."
          {...optional}
          {...field('slack')}
        />
        <TextInput label="Webhook URL" placeholder="https://example.com/hook" {...codeField} {...field('url')} />
        <SecretSelect
          label="Signing secret"
          description="Signs each request to that URL."
          {...optional}
          {...field('secret')}
        />
      </SimpleGrid>
    </>
  );
}
