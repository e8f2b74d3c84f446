import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { infraFolder } from '@slipway/service/layout';
import { nameSchema, SlipwayError, validate } from '@slipway/specs';
import type { Command } from 'commander';
import { createClusterFolder, findClusterFolder, readClusterSettings } from '../cluster/cluster-folder.ts';
import { action } from '../command.ts';
import type { Session } from '../session.ts';
import { say } from '../terminal/text.ts';

interface ClusterFlags {
  context?: string;
  app?: string;
  release?: string;
}

/** `--skip-needs` keeps a command to the releases that were named. */
const VERBS = {
  list: { description: 'list the releases', helmfile: ['list', '--skip-charts'] },
  render: { description: 'print their Kubernetes objects, secrets included', helmfile: ['template', '--skip-needs'] },
  diff: { description: 'show what install would change', helmfile: ['diff', '--skip-needs', '--context', '3'] },
  install: { description: 'install or upgrade them, in order', helmfile: ['sync', '--skip-needs'] },
};

async function init({ home, output }: Session, { context }: ClusterFlags): Promise<void> {
  const folder = findClusterFolder(home, context);
  const created = createClusterFolder(folder);
  const next = 'Edit it, then run "slipway cluster install".';
  output.result(
    { ...folder, created },
    () => `${folder.envFile} ${created ? 'was created' : 'is there already'}. ${next}`,
  );
}

function runHelmfile(session: Session, verb: keyof typeof VERBS, { context, app, release }: ClusterFlags): void {
  const folder = findClusterFolder(session.home, context);
  const settings = readClusterSettings(folder);
  const labels = Object.entries({ app, release }).flatMap(([label, value]) =>
    value ? [`${label}=${validate(nameSchema, value, `--${label}`)}`] : [],
  );
  const args = [
    `--file=${join(infraFolder, 'helmfile.d')}`,
    `--environment=${settings.ENVIRONMENT}`,
    `--kube-context=${folder.context}`,
    ...(labels.length > 0 ? [`--selector=${labels.join()}`] : []),
    ...VERBS[verb].helmfile,
    ...(verb === 'list' && session.output.format ? ['--output=json'] : []),
  ];
  say(`Context ${folder.context}, environment ${settings.ENVIRONMENT}`);
  const env = { ...process.env, ...settings, CLUSTER_FOLDER: folder.path, HELMFILE_UPGRADE_NOTICE_DISABLED: '1' };
  const { status, error } = spawnSync('helmfile', args, { env, stdio: 'inherit' });
  if (error)
    throw new SlipwayError('UNAVAILABLE', 'This needs helmfile and helm on PATH, and diff needs the helm-diff plugin.');
  process.exitCode = status ?? 1;
}

export function addCluster(program: Command): void {
  const cluster = program
    .command('cluster')
    .description('install Slipway and its companions on Kubernetes, with helmfile');
  const command = (name: string, description: string): Command =>
    cluster
      .command(name)
      .description(description)
      .option('--context <name>', "the kube context (default: kubectl's current one)");
  command('init', "create the folder of this cluster's settings").action(action(init));
  for (const verb of Object.keys(VERBS) as (keyof typeof VERBS)[]) {
    command(verb, VERBS[verb].description)
      .option('--app <name>', 'only the releases of this app, such as postgres')
      .option('--release <name>', 'only this release, such as slipway')
      .action(action(async (session, flags: ClusterFlags) => runHelmfile(session, verb, flags)));
  }
}
