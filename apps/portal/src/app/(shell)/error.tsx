'use client';

import type { ReactElement } from 'react';
import { Failure } from '@/ui/loaded.tsx';
import { Page, Panel } from '@/ui/page.tsx';

export default function ErrorPage({ error }: { error: Error }): ReactElement {
  return (
    <Page title="Something went wrong">
      <Panel>
        <Failure error={error} retry={() => window.location.reload()} />
      </Panel>
    </Page>
  );
}
