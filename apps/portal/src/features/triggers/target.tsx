import type { ReactElement } from 'react';
import { useProject } from '@/shell/project.tsx';
import { TextLink } from '@/ui/text.tsx';
import type { Trigger } from './query.ts';

/** What a trigger starts. */
export function Target({ of }: { of: Pick<Trigger, 'pipeline' | 'revision' | 'commandLine'> }): ReactElement {
  const { routes } = useProject();
  const { pipeline, revision, commandLine } = of;
  if (!pipeline) return commandLine ? <code>{commandLine}</code> : <span>Earlier runs or jobs</span>;
  return (
    <TextLink href={routes.pipeline(pipeline, revision)}>
      {revision ? `${pipeline}, revision ${revision}` : pipeline}
    </TextLink>
  );
}
