import { graphql } from '@slipway/client/graphql';
import pMap from 'p-map';
import { useEffect, useRef } from 'react';
import { api, PARALLEL_UPLOADS } from '@/api/api.ts';
import type { PickedFile } from '../files/picked.ts';
import { uploadBytes } from '../files/send.ts';
import type { Source } from './source.ts';

const CreateTree = graphql(`
  mutation CreateTree($input: CreateTreeInput!) { createTree(input: $input) { tree { id } } }
`);

/** Returns the id of the tree that holds `source`. */
async function uploadSource(
  project: string,
  source: Source,
  onProgress: (sent: number) => void,
  signal: AbortSignal | undefined,
): Promise<string> {
  let sent = 0;
  async function upload({ path, file }: PickedFile): Promise<{ path: string; digest: string; executable: boolean }> {
    // A browser does not tell a file's mode, so the first line has to.
    const start = await file
      .slice(0, 2)
      .text()
      .catch(() => {
        throw new Error(`${path} changed or was moved after you chose the folder. Choose the folder again.`);
      });
    const { digest } = await uploadBytes(project, file, { signal });
    onProgress(++sent);
    return { path, digest, executable: start === '#!' };
  }
  const files = await pMap(source.files, upload, { concurrency: PARALLEL_UPLOADS, signal });
  return (await api.request(CreateTree, { input: { project, files } })).createTree.tree.id;
}

/** An upload that rejects when its form is left, so that what would have followed it does not happen. */
export function useSourceUpload(
  project: string,
  onProgress: (sent: number) => void,
): (source: Source) => Promise<string> {
  const shown = useRef<AbortController>(null);
  useEffect(() => {
    const controller = new AbortController();
    shown.current = controller;
    return () => controller.abort();
  }, []);
  return (source) => uploadSource(project, source, onProgress, shown.current?.signal);
}
