import { Skeleton, Stack } from '@mantine/core';
import { IconAlertTriangle, IconLock, IconMapSearch } from '@tabler/icons-react';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactElement, ReactNode } from 'react';
import { codeOf, isRefusal } from '@/api/errors.ts';
import { Action } from './action.tsx';
import { Empty } from './empty.tsx';
import { Page, Panel } from './page.tsx';

export function Loading(): ReactElement {
  return (
    <Stack p={24} gap={14} aria-busy>
      {['30%', '100%', '85%', '92%'].map((width) => (
        <Skeleton key={width} h={14} w={width} />
      ))}
    </Stack>
  );
}

export function NotFound({ message = 'There is no page at this address.' }: { message?: string }): ReactElement {
  return (
    <Page title="Not found">
      <Panel>
        <Empty icon={IconMapSearch} title="Nothing here" action={<Action href="/">Go to your projects</Action>}>
          {message} It may have been deleted, or belong to a group that you are not in.
        </Empty>
      </Panel>
    </Page>
  );
}

export function Failure({ error, retry }: { error: Error; retry: () => void }): ReactElement {
  if (codeOf(error) === 'FORBIDDEN')
    return (
      <Empty icon={IconLock} title="Not allowed">
        {error.message}
      </Empty>
    );
  return (
    <Empty
      icon={IconAlertTriangle}
      title="This could not be loaded"
      action={<Action onClick={retry}>Try again</Action>}
    >
      {error.message}
    </Empty>
  );
}

/** A page's data, or what stands in for it. Data that was shown stays through an outage, but not through a refusal. */
export function Loaded<Data>({
  query,
  children,
}: {
  query: UseQueryResult<Data>;
  children: (data: Data) => ReactNode;
}): ReactNode {
  const { data, error } = query;
  if (data !== undefined && !isRefusal(error)) return children(data);
  if (!error || codeOf(error) === 'UNAUTHENTICATED')
    return (
      <>
        <title>Slipway</title>
        <Loading />
      </>
    );
  if (codeOf(error) === 'NOT_FOUND') return <NotFound message={error.message} />;
  return (
    <Page title="Something went wrong">
      <Panel>
        <Failure error={error} retry={query.refetch} />
      </Panel>
    </Page>
  );
}
