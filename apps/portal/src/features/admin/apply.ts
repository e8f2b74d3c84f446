import { graphql } from '@slipway/client/graphql';
import { badInput } from '@slipway/specs/errors';
import { api } from '@/api/api.ts';

const Apply = graphql(`
  mutation ApplyManifest($document: JSON!, $sourceTreeId: ID, $dryRun: Boolean) {
    applyManifests(input: { manifests: [{ document: $document, sourceTreeId: $sourceTreeId }], dryRun: $dryRun }) {
      results { action }
    }
  }
`);

export async function applyManifest(document: object, sourceTreeId?: string): Promise<void> {
  await api.request(Apply, { document, sourceTreeId });
}

/** Applying does not mind a name in use: it would overwrite what has it. */
export async function createFromManifest(document: object, noun: string, sourceTreeId?: string): Promise<void> {
  const { results } = (await api.request(Apply, { document, sourceTreeId, dryRun: true })).applyManifests;
  if (results.some(({ action }) => action !== 'CREATED'))
    throw badInput('name', `is taken. Choose another, or edit that ${noun}.`);
  await applyManifest(document, sourceTreeId);
}
