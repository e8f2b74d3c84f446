import { Stack, Text } from '@mantine/core';
import type { SecretRef } from '@slipway/specs/kinds/env';
import type { ReactElement } from 'react';
import { shellQuote } from '@/lib/shell.ts';
import { CodeBlock, Copyable } from '@/ui/code.tsx';
import { Panel } from '@/ui/page.tsx';
import { referenceOf } from '../secrets/env.ts';

/** GitHub's signature, which takes a secret of any form as it is. */
const signedRequest = (url: string): string =>
  [
    `body='{"sent": '$(date +%s)'}'`,
    `signature=$(printf %s "$body" | openssl dgst -sha256 -hmac "$SECRET" -r)`,
    `curl -H "X-Hub-Signature-256: sha256=\${signature%% *}" -d "$body" \\`,
    `  ${shellQuote(url)}`,
  ].join('\n');

export function WebhookPanel({ url, secret }: { url: string; secret: SecretRef | undefined }): ReactElement {
  return (
    <Panel title="Webhook" padded>
      <Stack gap={10}>
        <Copyable label="URL">{url}</Copyable>
        <Text size="sm" c="dimmed">
          POST JSON that is signed as Standard Webhooks or GitHub do. A request that is sent twice fires once. To try
          it, set <code>SECRET</code> to the value of the secret <code>{referenceOf(secret)}</code>.
        </Text>
        <CodeBlock label="signed request">{signedRequest(url)}</CodeBlock>
      </Stack>
    </Panel>
  );
}
