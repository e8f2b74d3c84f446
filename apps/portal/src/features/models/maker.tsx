import { type FragmentOf, graphql } from '@slipway/client/graphql';
import type { ReactElement } from 'react';
import { useProject } from '@/shell/project.tsx';
import { Nothing, TextLink } from '@/ui/text.tsx';
import { labelOf } from '../runs/words.ts';

export const Maker = graphql(
  'fragment Maker on ModelVersion { job { id name } step { id name index run { id name } } }',
);

/** The job or the step whose output a version is. */
export function MakerLink({ of: { job, step } }: { of: FragmentOf<typeof Maker> }): ReactElement {
  const { routes } = useProject();
  if (step) return <TextLink href={routes.run(step.run.id, step.id)}>{`${step.run.name}/${labelOf(step)}`}</TextLink>;
  return job ? <TextLink href={routes.job(job.id)}>{job.name}</TextLink> : <Nothing />;
}
