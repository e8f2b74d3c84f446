import { SlipwayError } from '@slipway/specs/errors';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { Empty } from '@/ui/empty.tsx';
import { Failure, Loading } from '@/ui/loaded.tsx';
import { Grid, MOST } from './grid.tsx';
import { readParquet } from './parquet.ts';
import { type PreviewedFile, readRange } from './read.ts';

export function ParquetView({ file }: { file: PreviewedFile }): ReactElement {
  const { url, size, digest } = file;
  const { data, error, refetch } = useQuery({
    queryKey: ['parquet', url, digest],
    staleTime: 'static',
    retry: false,
    queryFn: ({ signal }) =>
      readParquet({ byteLength: size, slice: (start, end = size) => readRange(url, start, end, signal) }, MOST),
  });
  if (error instanceof SlipwayError) return <Failure error={error} retry={refetch} />;
  if (error) return <Empty>This cannot be read as Parquet. It may be cut short or encrypted ({error.message}).</Empty>;
  if (!data) return <Loading />;
  const { columns, columnCount, rowCount } = data;
  const unread = columns.filter(({ cells }) => !cells).map(({ name }) => name);
  return (
    <Grid
      heading={columns.map(({ name }) => name)}
      types={columns.map(({ type }) => type)}
      rows={Array.from({ length: Math.min(rowCount, MOST.rows) }, (_, row) =>
        columns.map(({ cells }) => cells?.[row] ?? '…'),
      )}
      total={{ columns: columnCount, rows: rowCount }}
      note={unread.length > 0 ? `Too large to preview: ${unread.join(', ')}.` : undefined}
    />
  );
}
