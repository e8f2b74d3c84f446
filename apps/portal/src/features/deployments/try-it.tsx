import { Button, Group, Stack, Text, Textarea } from '@mantine/core';
import { getHotkeyHandler } from '@mantine/hooks';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconRestore, IconSend } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import { type ReactElement, useState } from 'react';
import { api, useApi } from '@/api/api.ts';
import { cliLine } from '@/lib/shell.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { CodeBlock } from '@/ui/code.tsx';
import { Empty } from '@/ui/empty.tsx';
import { codeField } from '@/ui/form/form.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Panel } from '@/ui/page.tsx';
import { Tag, TextLink } from '@/ui/text.tsx';
import { curlLine } from './draft.ts';
import { errorIn, oneLineJson, prettyJson, tensorsIn } from './json.ts';
import type { Deployment } from './query.ts';
import classes from './try-it.module.css';

const Example = graphql(`
  query Example($project: String!, $name: String!) { project(name: $project) { deployment(name: $name) { exampleRequest metadata } } }
`);

const Predict = graphql(
  'mutation Predict($input: PredictInput!) { predict(input: $input) { status body durationMs } }',
);

/** For a model that says nothing about its inputs. */
const TEMPLATE = '{"inputs": [{"name": "input", "shape": [1, 2], "datatype": "FP32", "data": [0, 0]}]}';
/** A longer request goes in a file. */
const MAX_INLINE_BODY = 1000;

function Reply({ reply: { status, body, durationMs } }: { reply: ResultOf<typeof Predict>['predict'] }): ReactElement {
  if (status >= 300)
    return (
      <Notice tone="danger" title={`The endpoint answered ${status}`}>
        {errorIn(body)}
      </Notice>
    );
  return (
    <section aria-label="Reply" className={classes.reply}>
      {tensorsIn(body, 'outputs').map(({ name, type, values }) => (
        <figure key={name} aria-label={name}>
          <figcaption>
            {name} <code>{type}</code>
          </figcaption>
          <output data-short={values.length < 24 || undefined}>{values}</output>
        </figure>
      ))}
      <details>
        <summary>
          The whole reply{' '}
          <Tag tone="success">
            {status} in {Math.round(durationMs)} ms
          </Tag>
        </summary>
        <CodeBlock label="reply">{prettyJson(body)}</CodeBlock>
      </details>
    </section>
  );
}

export function TryIt({ deployment: { name, url, state, readyReplicas } }: { deployment: Deployment }): ReactElement {
  const { project, readOnly } = useProject();
  const serving = readyReplicas > 0;
  const model = useApi(Example, { project, name }, { on: ['DEPLOYMENT'] }).data?.project.deployment;
  const [edited, setEdited] = useState<string>();
  const body = edited ?? (model ? prettyJson(model.exampleRequest ?? TEMPLATE) : '');
  const call = useMutation({ mutationFn: () => api.request(Predict, { input: { project, deployment: name, body } }) });
  const takes = tensorsIn(JSON.stringify(model?.metadata ?? null), 'inputs').map(
    (input) => `${input.name} ${input.type}`,
  );
  const inline = oneLineJson(body);

  let hint = takes.length > 0 ? `The model takes ${takes.join(', ')}.` : 'An Open Inference Protocol request.';
  if (model && !model.exampleRequest)
    hint =
      'This model does not describe its inputs, so adapt this outline. An example-request.json among its files would appear here.';
  const idle =
    state === 'STOPPED' || state === 'STOPPING' || state === 'FAILED'
      ? 'Nothing serves this model now. Start the deployment to try it.'
      : 'You can try the model here as soon as a replica is ready.';
  return (
    <>
      <Panel padded={serving}>
        {serving ? (
          <Stack gap={14}>
            <Textarea
              label="Request"
              description={hint}
              autosize
              minRows={6}
              maxRows={16}
              {...codeField}
              value={body}
              onChange={(event) => setEdited(event.currentTarget.value)}
              onKeyDown={getHotkeyHandler([['mod+Enter', () => call.mutate()]])}
            />
            <Group gap={8}>
              <Button
                leftSection={<IconSend size={15} aria-hidden />}
                loading={call.isPending}
                disabled={Boolean(readOnly) || !model}
                onClick={() => call.mutate()}
              >
                Send
              </Button>
              {edited !== undefined && (
                <Action icon={IconRestore} onClick={() => setEdited(undefined)}>
                  Reset
                </Action>
              )}
              <Text size="xs" c="dimmed">
                {readOnly || 'or Ctrl+Enter'}
              </Text>
            </Group>
            {call.error && <Notice tone="danger">{call.error.message}</Notice>}
            {call.data && <Reply reply={call.data.predict} />}
          </Stack>
        ) : (
          <Empty>{idle}</Empty>
        )}
      </Panel>
      <Panel title="From a terminal" padded>
        <Stack gap={10}>
          <CodeBlock label="curl command">
            {curlLine(url, inline && inline.length <= MAX_INLINE_BODY ? inline : undefined)}
          </CodeBlock>
          <Text size="sm" c="dimmed">
            Set <code>SLIPWAY_TOKEN</code> to one of your <TextLink href="/account">API tokens</TextLink>. The CLI uses
            your login:
          </Text>
          <CodeBlock label="command">{cliLine('-p', project, 'predict', name, 'request.json')}</CodeBlock>
        </Stack>
      </Panel>
    </>
  );
}
