/** From a file that defines a pipeline, in YAML or in Python, to what the API takes. */
import { dirname } from 'node:path';
import type { SlipwayClient } from '@slipway/client';
import { badInput, type Manifest, quote, suggest } from '@slipway/specs';
import { parseManifestFile } from '@slipway/specs/manifest-file';
import { type LocalManifest, sendSourceOf } from '../source.ts';
import { nameOf, readInput, STDIN } from '../terminal/input.ts';
import { shellQuote } from '../terminal/text.ts';
import { compilePython } from './python.ts';

export type LocalPipeline = LocalManifest & { manifest: Manifest<'Pipeline'> };

export interface Definition {
  name: string;
  project: string;
  spec: Manifest<'Pipeline'>['spec'];
  sourceTreeId: string | undefined;
  /** `file:line`, for messages. */
  origin: string;
  locate?: LocalManifest['locate'];
}

export const isPipeline = (local: LocalManifest): local is LocalPipeline => local.manifest.kind === 'Pipeline';

/** No pipeline's name has a dot or a slash. */
export const namesFile = (target: string): boolean => target === STDIN || /[./\\]/.test(target);

/** `flow.py:retrain` is one pipeline of a file that has several. */
export function splitTarget(target: string): { file: string; name: string | undefined } {
  const [, file = target, name] = /^(.+\.(?:py|ya?ml|json)):([\w-]+)$/is.exec(target) ?? [];
  return { file, name };
}

function pipelineNamed(found: LocalManifest[], file: string, name: string): LocalPipeline {
  const pipelines = found.filter(isPipeline);
  const names = pipelines.map(({ manifest }) => manifest.metadata.name);
  const chosen = pipelines[names.indexOf(name)];
  if (chosen) return chosen;
  throw badInput(file, `has no pipeline ${quote(name)}. ${suggest(name, names)}`.trim());
}

/** The manifests that `file[:name]` holds, checked. Nothing is uploaded yet. */
export async function readDefinitionFile(target: string): Promise<LocalManifest[]> {
  const { file, name } = splitTarget(target);
  if (/\.py$/i.test(file)) return compilePython(file, name);
  const located = parseManifestFile(await readInput(file), nameOf(file));
  const found = located.map((one) => ({ ...one, folder: dirname(file) }));
  return name === undefined ? found : [pipelineNamed(found, file, name)];
}

/** Uploads a pipeline's source. Whatever runs or applies a pipeline from a file comes through here. */
export async function definitionOf(client: SlipwayClient, project: string, local: LocalPipeline): Promise<Definition> {
  const { manifest, origin, locate } = local;
  const { metadata, spec } = manifest;
  const sourceTreeId = await sendSourceOf(client, project, local);
  return { name: metadata.name, project: metadata.project ?? project, spec, sourceTreeId, origin, locate };
}

/** The one pipeline that `file[:name]` means. Of several, a resume takes that of its run, which is `preferred`. */
export async function loadDefinition(
  client: SlipwayClient,
  project: string,
  target: string,
  preferred?: string,
): Promise<Definition> {
  const found = (await readDefinitionFile(target)).filter(isPipeline);
  const [first] = found;
  if (!first) throw badInput(nameOf(target), 'has no manifest of kind Pipeline.');
  if (found.length === 1) return definitionOf(client, project, first);
  if (preferred) return definitionOf(client, project, pipelineNamed(found, nameOf(target), preferred));
  const names = found.map(({ manifest }) => manifest.metadata.name);
  const example = target === STDIN ? 'Pass only one.' : `Choose one, like ${shellQuote(`${target}:${names[0]}`)}.`;
  throw badInput(nameOf(target), `has several pipelines: ${names.join(', ')}. ${example}`);
}
