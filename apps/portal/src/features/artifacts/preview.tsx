import { Image, SegmentedControl } from '@mantine/core';
import { IconDownload } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import dynamic from 'next/dynamic';
import { Component, memo, type ReactElement, type ReactNode, useState } from 'react';
import { formatSize } from '@/lib/format.ts';
import { Action } from '@/ui/action.tsx';
import { CodeBlock } from '@/ui/code.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Failure, Loading } from '@/ui/loaded.tsx';
import table from '@/ui/table/table.module.css';
import { prettyJson } from '../deployments/json.ts';
import { Drawing } from './drawing.tsx';
import { PREVIEW_BYTES, type PreviewedFile, readStart } from './read.ts';

const SheetView = dynamic(async () => (await import('./sheet-view.tsx')).SheetView, { loading: Loading });
const MarkdownView = dynamic(async () => (await import('./markdown.tsx')).MarkdownView, { loading: Loading });
const NotebookView = dynamic(async () => (await import('./notebook-view.tsx')).NotebookView, { loading: Loading });
const ParquetView = dynamic(async () => (await import('./parquet-view.tsx')).ParquetView, { loading: Loading });

const MAX_IMAGE_BYTES = 20 * 1024 * 1024;
const IMAGE = /\.(png|jpe?g|gif|webp|avif|bmp)$/i;

const PARQUET = /\.(parquet|parq|pq)$/i;
const FORMATS = [
  ['Table', /\.(csv|tsv)$/i],
  ['Markdown', /\.(md|markdown)$/i],
  ['Picture', /\.svg$/i],
  ['JSON', /\.json$/i],
  ['Notebook', /\.ipynb$/i],
] as const;

type Format = (typeof FORMATS)[number][0];

export type { PreviewedFile };

/** Those that can only be shown whole, and up to what size. */
const MOST_BYTES: Partial<Record<Format, number>> = { Picture: 2 * 2 ** 20, JSON: 2 ** 20, Notebook: 20 * 2 ** 20 };

function formatOf(name: string, size: number): Format | undefined {
  const format = FORMATS.find(([, ending]) => ending.test(name))?.[0];
  return format && size <= (MOST_BYTES[format] ?? Infinity) ? format : undefined;
}

/** A file that is nested thousands deep exhausts the stack, which must not take the page with it. */
class Guarded extends Component<{ children: ReactNode }, { hasFailed: boolean }> {
  override state = { hasFailed: false };

  static getDerivedStateFromError(): { hasFailed: boolean } {
    return { hasFailed: true };
  }

  override render(): ReactNode {
    return this.state.hasFailed ? (
      <Empty>This could not be drawn. Look at its text instead.</Empty>
    ) : (
      this.props.children
    );
  }
}

/** Remembered, since a live page is drawn again several times a second. */
const Formatted = memo(function Formatted({
  format,
  text,
  name,
  isCut,
}: {
  format: Format;
  text: string;
  name: string;
  isCut: boolean;
}): ReactElement {
  if (format === 'Table') return <SheetView text={text} isCut={isCut} />;
  if (format === 'Markdown') return <MarkdownView text={text} />;
  if (format === 'Notebook') return <NotebookView text={text} />;
  if (format === 'Picture') return <Drawing text={text} name={name} />;
  return (
    <CodeBlock label="JSON" bare wrap={false}>
      {prettyJson(text)}
    </CodeBlock>
  );
});

function TextPreview({ file, name }: { file: PreviewedFile; name: string }): ReactElement {
  const { url, size, digest } = file;
  const format = formatOf(name, size);
  const [view, setView] = useState<string>(format ?? 'Text');
  const most = (format === view && MOST_BYTES[format]) || PREVIEW_BYTES;
  const { data, error, refetch } = useQuery({
    queryKey: ['preview', url, digest, most],
    staleTime: 'static',
    queryFn: ({ signal }) => readStart(file, signal, most),
  });
  if (data === null)
    return (
      <Empty
        action={
          <Action icon={IconDownload} download={url}>
            Download it
          </Action>
        }
      >
        This is not a text file or a small picture, so it has no preview.
      </Empty>
    );
  return (
    <>
      {format && (
        <div className={table.toolbar}>
          <SegmentedControl size="xs" aria-label="Show as" data={[format, 'Text']} value={view} onChange={setView} />
        </div>
      )}
      {data === undefined && (error ? <Failure error={error} retry={refetch} /> : <Loading />)}
      {data === undefined ? null : format === view ? (
        <Guarded>
          <Formatted format={format} text={data} name={name} isCut={size > most} />
        </Guarded>
      ) : (
        <CodeBlock label="text" bare wrap={false}>
          {data}
        </CodeBlock>
      )}
      {size > most && view !== 'Table' && (
        <Empty>
          These are the first {formatSize(most)} of {formatSize(size)}. Download the file for the rest.
        </Empty>
      )}
    </>
  );
}

function Picture({ url, name }: { url: string; name: string }): ReactElement {
  const [isBroken, setBroken] = useState(false);
  if (isBroken) return <Empty>This picture cannot be shown. It is damaged, or not what its name says.</Empty>;
  return <Image src={url} alt={name} w="auto" maw="100%" mx="auto" p={16} onError={() => setBroken(true)} />;
}

/** `name` tells the file's format by its ending. */
export function Preview({ file, name = file.path }: { file: PreviewedFile; name?: string }): ReactElement {
  if (file.size === 0) return <Empty>This file is empty.</Empty>;
  if (PARQUET.test(name)) return <ParquetView file={file} />;
  if (!IMAGE.test(name) || file.size > MAX_IMAGE_BYTES)
    return <TextPreview key={name + file.digest} file={file} name={name} />;
  return <Picture key={file.digest} url={file.url} name={name} />;
}
