import { type FragmentOf, graphql } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { ShownOnce } from '@/ui/once.tsx';

export const LinkFields = graphql('fragment LinkFields on Link { url expiresAt mailedTo mailError }');
export type Link = FragmentOf<typeof LinkFields>;

export function LinkDialog({ link, onClose }: { link: Link; onClose: () => void }): ReactElement {
  const { url, expiresAt, mailedTo, mailError } = link;
  return (
    <ShownOnce
      title={mailedTo ? `Mailed to ${mailedTo}` : 'Pass this link on'}
      label="link"
      secret={url}
      onClose={onClose}
    >
      {mailError && `${mailError} `}It works once, until {new Date(expiresAt).toLocaleString()}, and is not shown again.
    </ShownOnce>
  );
}
