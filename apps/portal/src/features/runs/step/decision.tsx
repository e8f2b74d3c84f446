import { Group, Text, TextInput } from '@mantine/core';
import { graphql } from '@slipway/client/graphql';
import { IconCheck, IconX } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { api } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { managedGroups, useViewer } from '@/shell/viewer.ts';
import { Action } from '@/ui/action.tsx';

const DecideStep = graphql(
  'mutation DecideStep($input: DecideStepInput!) { decideStep(input: $input) { step { id } } }',
);

export function Decision({ id, by = 'member' }: { id: string; by?: 'member' | 'admin' }): ReactNode {
  const { group, readOnly } = useProject();
  const viewer = useViewer();
  const [comment, setComment] = useState('');
  const isAdmin = viewer.isAdmin || managedGroups(viewer).includes(group);
  if (readOnly || (by === 'admin' && !isAdmin))
    return (
      <Text c="dimmed" size="sm">{`${by === 'admin' ? 'An admin' : 'A member'} of group "${group}" decides.`}</Text>
    );
  const decide = (approve: boolean): Promise<unknown> => api.request(DecideStep, { input: { id, approve, comment } });
  return (
    <Group gap={8} justify="flex-end">
      <TextInput
        w="100%"
        aria-label="Comment"
        placeholder="Comment (optional)"
        autoComplete="off"
        value={comment}
        onChange={(event) => setComment(event.currentTarget.value)}
      />
      <Action
        icon={IconX}
        run={() => decide(false)}
        confirm={{
          title: 'Reject this step?',
          consequence: 'It fails, and the steps that need it are skipped.',
          verb: 'Reject',
        }}
      >
        Reject
      </Action>
      <Action look="primary" icon={IconCheck} run={() => decide(true)}>
        Approve
      </Action>
    </Group>
  );
}
