import { ScrollArea, Stack, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import { useUrlState } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { CodeBlock } from '@/ui/code.tsx';
import { ModeSwitch } from '@/ui/form/form.tsx';
import { Panel } from '@/ui/page.tsx';
import { TextLink } from '@/ui/text.tsx';
import { type Deployment, savedSpecOf } from './query.ts';
import { snippetsFor } from './snippets.ts';

export function ClientCode({ deployment, body }: { deployment: Deployment; body: string }): ReactElement {
  const { project, routes } = useProject();
  const [params, update] = useUrlState();
  const isPublic = savedSpecOf(deployment).endpoint.access === 'public';
  const speaksOpenAi = deployment.revision.protocol === 'openai';
  const snippets = Object.entries(
    snippetsFor({ ...deployment, project, origin: window.location.origin, isPublic, speaksOpenAi, body }),
  );
  const [id, snippet] = snippets.find(([key]) => key === params.get('client')) ?? snippets[0] ?? [];
  return (
    <Panel title="From your code" padded>
      <Stack gap={10}>
        <ScrollArea type="auto" scrollbars="x" scrollbarSize={6}>
          <ModeSwitch
            label="Client"
            of={Object.fromEntries(snippets.map(([key, { label }]) => [key, label]))}
            value={id ?? ''}
            onChange={(client) => update({ client }, 'replace')}
          />
        </ScrollArea>
        <CodeBlock label={`${snippet?.label} code`}>{snippet?.code ?? ''}</CodeBlock>
        <Text size="sm" c="dimmed">
          {snippet?.note}{' '}
          {snippet?.needsToken && (
            <>
              Set <code>SLIPWAY_TOKEN</code> to a{' '}
              <TextLink href={`${routes.deployment(deployment.name)}?tab=settings`}>client's token</TextLink>, or to one
              of your <TextLink href="/account">API tokens</TextLink>.
            </>
          )}
        </Text>
      </Stack>
    </Panel>
  );
}
