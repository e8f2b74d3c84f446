import type { ReactElement } from 'react';
import { useProject } from '@/shell/project.tsx';
import { Empty } from '@/ui/empty.tsx';
import { TextLink, Time } from '@/ui/text.tsx';

export function OutputsExpired({ at }: { at: string }): ReactElement {
  const { routes } = useProject();
  return (
    <Empty>
      The outputs expired <Time at={at} />, by the project's <TextLink href={routes.settings}>retention</TextLink>.
    </Empty>
  );
}
