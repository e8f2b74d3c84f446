/** What is particular to one cluster: its `.env` and `helm_override/`, in a folder named after its kube context. */
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { infraFolder } from '@slipway/service/layout';
import { badInput, decodeText, quote, SlipwayError } from '@slipway/specs';
import { writePrivateFile } from '../private-file.ts';

const ENVIRONMENTS = ['dev', 'staging', 'production'];

export interface ClusterFolder {
  context: string;
  path: string;
  envFile: string;
}

function currentContext(): string {
  const { stdout, status } = spawnSync('kubectl', ['config', 'current-context'], { encoding: 'utf8' });
  if (status !== 0) throw badInput('--context', 'is required, because kubectl is missing or has no current context.');
  return stdout.trim();
}

export function findClusterFolder(home: string, context = currentContext()): ClusterFolder {
  // Contexts may be named like paths, as those of EKS are.
  const path = join(home, 'clusters', encodeURIComponent(context).replace(/^\./, '%2E'));
  return { context, path, envFile: join(path, '.env') };
}

const readTemplate = (): string => readFileSync(join(infraFolder, 'cluster.env'), 'utf8');

/** False if it was there already. Its keys are never replaced. */
export function createClusterFolder({ path, envFile }: ClusterFolder): boolean {
  mkdirSync(join(path, 'helm_override'), { recursive: true, mode: 0o700 });
  if (existsSync(envFile)) return false;
  writePrivateFile(
    envFile,
    readTemplate().replaceAll('{generated}', () => randomBytes(24).toString('hex')),
  );
  return true;
}

/** Every setting of the template is there, if only empty, so that a variable of the shell cannot stand in for one. */
export function readClusterSettings({ context, envFile }: ClusterFolder): NodeJS.Dict<string> {
  if (!existsSync(envFile)) {
    throw new SlipwayError(
      'NOT_FOUND',
      `The context ${quote(context)} has no settings yet. Run "slipway cluster init".`,
    );
  }
  const blank = Object.fromEntries(Object.keys(parseEnv(readTemplate())).map((name) => [name, '']));
  const settings = { ...blank, ...parseEnv(decodeText(readFileSync(envFile), envFile)) };
  const unknown = Object.keys(settings).find((name) => name.startsWith('FEATURE_') && !(name in blank));
  const features = Object.keys(blank).filter((name) => name.startsWith('FEATURE_'));
  if (unknown) throw badInput(envFile, `there is no ${unknown}. Choose from: ${features.sort().join(', ')}.`);
  if (!ENVIRONMENTS.includes(settings.ENVIRONMENT ?? '')) {
    throw badInput(envFile, `ENVIRONMENT must be one of: ${ENVIRONMENTS.join(', ')}.`);
  }
  if (!settings.IMAGE_REPOSITORY) throw badInput(envFile, "IMAGE_REPOSITORY must say where Slipway's images are.");
  return settings;
}
