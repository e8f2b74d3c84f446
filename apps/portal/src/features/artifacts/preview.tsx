import { Image } from '@mantine/core';
import { SlipwayClient } from '@slipway/client/client';
import { IconDownload } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { formatSize } from '@/lib/format.ts';
import { Action } from '@/ui/action.tsx';
import { CodeBlock } from '@/ui/code.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Failure, Loading } from '@/ui/loaded.tsx';
import { previewText } from './preview-text.ts';

const PREVIEW_BYTES = 128 * 1024;
const MAX_IMAGE_BYTES = 20 * 1024 * 1024;
/** SVG is left out on purpose: it is shown as the text it is. */
const IMAGE = /\.(png|jpe?g|gif|webp)$/i;

const firstBytes = new SlipwayClient({ headers: { range: `bytes=0-${PREVIEW_BYTES - 1}` } });

export interface PreviewedFile {
  path: string;
  url: string;
  size: number;
  digest: string;
}

function TextPreview({ file: { url, size, digest } }: { file: PreviewedFile }): ReactElement {
  const isCut = size > PREVIEW_BYTES;
  const { data, error, refetch } = useQuery({
    queryKey: ['preview', url, digest],
    staleTime: 'static',
    async queryFn({ signal }) {
      const response = await firstBytes.download(url, { signal });
      return previewText(new Uint8Array(await response.arrayBuffer()), isCut) ?? null;
    },
  });
  if (data === undefined) return error ? <Failure error={error} retry={refetch} /> : <Loading />;
  if (data === null)
    return (
      <Empty
        action={
          <Action icon={IconDownload} download={url}>
            Download it
          </Action>
        }
      >
        This is not a text file or a picture, so it has no preview.
      </Empty>
    );
  return (
    <>
      <CodeBlock label="text" bare wrap={false}>
        {data}
      </CodeBlock>
      {isCut && (
        <Empty>
          These are the first {formatSize(PREVIEW_BYTES)} of {formatSize(size)}. Download the file for the rest.
        </Empty>
      )}
    </>
  );
}

export function Preview({ file }: { file: PreviewedFile }): ReactElement {
  if (file.size === 0) return <Empty>This file is empty.</Empty>;
  if (!IMAGE.test(file.path) || file.size > MAX_IMAGE_BYTES) return <TextPreview file={file} />;
  return <Image key={file.digest} src={file.url} alt={file.path} w="auto" maw="100%" mx="auto" p={16} />;
}
