import { Button, Group, Select, Stack, Text, Textarea } from '@mantine/core';
import { getHotkeyHandler } from '@mantine/hooks';
import { graphql, type ResultOf } from '@slipway/client/graphql';
import { IconRestore, IconSend } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import { type ReactElement, useState } from 'react';
import { api, useApi } from '@/api/api.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { CodeBlock } from '@/ui/code.tsx';
import { Empty } from '@/ui/empty.tsx';
import { codeField } from '@/ui/form/form.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Panel } from '@/ui/page.tsx';
import { Tag } from '@/ui/text.tsx';
import { ClientCode } from './client-code.tsx';
import { errorIn, prettyJson, tensorsIn } from './json.ts';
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

export function TryIt({ deployment }: { deployment: Deployment }): ReactElement {
  const { name, state, readyReplicas, routedRevisions } = deployment;
  const { project, readOnly } = useProject();
  const serving =
    readyReplicas > 0 || state === 'IDLE' || (state === 'STARTING' && deployment.servingRevision !== null);
  const [asked, setAsked] = useState<string | null>(null);
  const revision = routedRevisions.find(({ number }) => String(number) === asked)?.number;
  const model = useApi(Example, { project, name }, { on: ['DEPLOYMENT'] }).data?.project.deployment;
  const [edited, setEdited] = useState<string>();
  const body = edited ?? (model ? prettyJson(model.exampleRequest ?? TEMPLATE) : '');
  const call = useMutation({
    mutationFn: () => api.request(Predict, { input: { project, deployment: name, body, revision } }),
  });
  const takes = tensorsIn(JSON.stringify(model?.metadata ?? null), 'inputs').map(
    (input) => `${input.name} ${input.type}`,
  );

  let hint = takes.length > 0 ? `The model takes ${takes.join(', ')}.` : 'An Open Inference Protocol request.';
  if (model && !model.exampleRequest)
    hint =
      'This model does not describe its inputs, so adapt this outline. An example-request.json among its files would appear here.';
  if (state === 'IDLE') hint = 'It has scaled to zero. A request starts a replica, and waits for it.';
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
              {routedRevisions.length > 1 && (
                <Select
                  aria-label="Revision to ask"
                  w={160}
                  data={[
                    { value: '*', label: 'By their shares' },
                    ...routedRevisions.map(({ number }) => ({ value: String(number), label: `Revision ${number}` })),
                  ]}
                  value={String(revision ?? '*')}
                  onChange={setAsked}
                />
              )}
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
      <ClientCode deployment={deployment} body={body} />
    </>
  );
}
