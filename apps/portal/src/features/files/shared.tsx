/** Where a share link leads. Its secret is the address's fragment, which no server sees. */
import { Button, Stack } from '@mantine/core';
import { useHash, useMounted } from '@mantine/hooks';
import { graphql } from '@slipway/client/graphql';
import { IconDownload } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { useApi } from '@/api/api.ts';
import { Entrance } from '@/auth/entrance.tsx';
import { formatSize } from '@/lib/format.ts';
import { shellQuote } from '@/lib/shell.ts';
import { CodeBlock } from '@/ui/code.tsx';
import { Loading } from '@/ui/loaded.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Facts, Panel } from '@/ui/page.tsx';
import { Time } from '@/ui/text.tsx';

const Shared = graphql('query Shared($secret: String!) { shared(secret: $secret) { name size expiresAt } }');

function Offer({ secret }: { secret: string }): ReactElement {
  const { data, error } = useApi(Shared, { secret });
  if (error) return <Notice tone="danger">{error.message}</Notice>;
  if (!data) return <Loading />;
  const { name, size, expiresAt } = data.shared;
  const header = shellQuote(`Authorization: Bearer ${secret}`);
  return (
    <Panel padded>
      <form method="post" action="/api/shared">
        <input type="hidden" name="secret" value={secret} />
        <Stack gap={14}>
          <Facts
            of={{
              Name: name,
              Size: size === null ? 'A folder, as a ZIP file' : formatSize(size),
              Expires: expiresAt && <Time at={expiresAt} coming />,
            }}
          />
          <Button type="submit" leftSection={<IconDownload size={15} aria-hidden />}>
            Download
          </Button>
          <CodeBlock label="command">{`curl -fOJ -H ${header} ${window.location.origin}/api/shared`}</CodeBlock>
        </Stack>
      </form>
    </Panel>
  );
}

export function SharedPage(): ReactElement {
  const [hash] = useHash({ getInitialValueInEffect: true });
  return <Entrance title="Shared with you">{useMounted() && <Offer secret={hash.slice(1)} />}</Entrance>;
}
