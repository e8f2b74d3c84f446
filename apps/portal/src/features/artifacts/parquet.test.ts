import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { readParquet } from './parquet.ts';

async function read(bytes: ArrayBuffer) {
  let fetched = 0;
  function slice(start: number, end = bytes.byteLength) {
    fetched += end - start;
    return bytes.slice(start, end);
  }
  return { ...(await readParquet({ byteLength: bytes.byteLength, slice }, { rows: 200, columns: 50 })), fetched };
}

test('values keep their digits', async () => {
  const columnData = [
    { name: 'id', type: 'INT64', data: [2n ** 63n - 1n, null] },
    { name: 'score', type: 'FLOAT', data: [0.1, Number.NaN] },
    { name: 'seen', type: 'TIMESTAMP', data: [new Date('2026-01-31T09:00:00.250Z'), new Date(-1)] },
  ];
  expect((await read(parquetWriteBuffer({ columnData }))).columns.map(({ cells }) => cells)).toEqual([
    ['9223372036854775807', ''],
    ['0.1', 'NaN'],
    ['2026-01-31 09:00:00.25', '1969-12-31 23:59:59.999'],
  ]);
});

test('of one large row group only the first pages are read', async () => {
  const data = Float64Array.from({ length: 500_000 }, (_, row) => row + 0.5);
  const columnData = [{ name: 'x', type: 'DOUBLE', data, encoding: 'PLAIN' }];
  const file = parquetWriteBuffer({ columnData, codec: 'UNCOMPRESSED', rowGroupSize: data.length, pageSize: 200_000 });
  const { columns, rowCount, fetched } = await read(file);
  expect([rowCount, columns[0].cells.length, columns[0].cells[199]]).toEqual([500_000, 200, '199.5']);
  expect(fetched).toBeLessThan(file.byteLength / 2);
});
