import { Stack, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import { shellQuote } from '@/lib/shell.ts';
import { CodeBlock } from '@/ui/code.tsx';
import { TextLink } from '@/ui/text.tsx';

/** How to log a first run. A JSON string is a Python string too. */
export function Connect({ uri, experiment = 'first-try' }: { uri: string; experiment?: string }): ReactElement {
  return (
    <Stack gap={10} maw={620} ta="left">
      <Text size="sm">Put these lines before your training code:</Text>
      <CodeBlock label="Python">
        {`import mlflow\nmlflow.set_experiment(${JSON.stringify(experiment)})\nmlflow.autolog()`}
      </CodeBlock>
      <Text size="sm">
        Jobs and pipeline steps need no other set-up. Anywhere else, name this project and one of your{' '}
        <TextLink href="/account">API tokens</TextLink>:
      </Text>
      <CodeBlock label="variables">
        {`export MLFLOW_TRACKING_URI=${shellQuote(uri)}\nexport MLFLOW_TRACKING_TOKEN=YOUR-TOKEN`}
      </CodeBlock>
    </Stack>
  );
}
