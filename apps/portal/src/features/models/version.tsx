import { Group } from '@mantine/core';
import { IconPencil } from '@tabler/icons-react';
import type { ReactElement, ReactNode } from 'react';
import { humanize } from '@/lib/format.ts';
import { useProject } from '@/shell/project.tsx';
import { DialogAction } from '@/ui/action.tsx';
import { Copyable, Digest } from '@/ui/code.tsx';
import { Facts, Panel } from '@/ui/page.tsx';
import { Status } from '@/ui/status/status.tsx';
import { Tag, TextLink, Time } from '@/ui/text.tsx';
import { describeTree } from '../datasets/words.ts';
import { datasetLinks, LineageAction } from '../lineage/links.tsx';
import { EditVersionDialog } from './edit.tsx';
import { MakerLink } from './maker.tsx';
import type { Version } from './query.ts';

const STAGE_TONES = { STAGING: 'warning', PRODUCTION: 'success', ARCHIVED: 'neutral' } as const;

export function StageTag({ stage }: Pick<Version, 'stage'>): ReactNode {
  return stage !== 'NONE' && <Tag tone={STAGE_TONES[stage]}>{humanize(stage)}</Tag>;
}

export function tagLines(tags: Version['tags']): ReactNode {
  if (tags.length === 0) return null;
  return tags.map(({ key, value }) => (
    <div key={key}>
      <span className="muted">{key}:</span> {value.length > 200 ? `${value.slice(0, 200)}…` : value}
    </div>
  ));
}

export function VersionPanel({ version }: { version: Version }): ReactElement {
  const { routes, readOnly } = useProject();
  const { experimentRun: run, stage } = version;
  const served = version.deployments.map(({ name, state }) => (
    <Group key={name} gap={10}>
      <TextLink href={routes.deployment(name)}>{name}</TextLink>
      <Status state={state} />
    </Group>
  ));
  const actions = (
    <>
      <LineageAction look="small" of={version.id} />
      <DialogAction
        look="icon"
        icon={IconPencil}
        blocked={readOnly}
        dialog={(close) => <EditVersionDialog version={version} onClose={close} />}
      >{`Edit version ${version.version}`}</DialogAction>
    </>
  );
  return (
    <Panel title={`Version ${version.version}`} actions={actions} padded>
      <Facts
        of={{
          URI: <Copyable label="URI">{version.uri}</Copyable>,
          About: version.description,
          Stage: stage !== 'NONE' && <StageTag stage={stage} />,
          Registered: (
            <>
              <Time at={version.createdAt} /> by {version.createdBy.username}
            </>
          ),
          'Made by': (version.job || version.step) && <MakerLink of={version} />,
          'Experiment run': run && <TextLink href={routes.experimentRun(run.id)}>{run.name}</TextLink>,
          Data: datasetLinks(version.datasetVersions, routes),
          From: <code>{version.sourceUri}</code>,
          Size: describeTree(version.tree),
          Digest: <Digest>{version.digest}</Digest>,
          Flavours: version.flavors.join(', '),
          Runtimes: version.runtimes.join(', ') || 'None can serve these files',
          'Served by': served.length > 0 && served,
          Tags: tagLines(version.tags),
        }}
      />
    </Panel>
  );
}
