/** Reads the first rows of a Parquet file from its footer and the first pages of each column, however large it is. */
import {
  type AsyncBuffer,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type SchemaTree,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import pMap from 'p-map';

const FOOTER_GUESS_BYTES = 64 * 1024;
/** How much of a column is tried, until that holds enough whole pages. */
const PREFIX_BYTES = [128 * 1024, 1.5 * 2 ** 20, 6 * 2 ** 20, 24 * 2 ** 20];
/** A list or a struct can only be read a row group at a time. */
const MAX_NESTED_BYTES = 8 * 2 ** 20;
const MAX_BYTES = 96 * 2 ** 20;
const MAX_CELL_LENGTH = 500;
const TICKS = { MILLIS: 1000n, MICROS: 1_000_000n, NANOS: 1_000_000_000n };

export interface ParquetColumn {
  name: string;
  type: string;
  /** Null if they would take too large a download. */
  cells: string[] | null;
}

export interface ParquetStart {
  columns: ParquetColumn[];
  columnCount: number;
  rowCount: number;
}

function timeOf(perSecond: bigint): (ticks: bigint) => string {
  return (ticks) => {
    const fraction = ((ticks % perSecond) + perSecond) % perSecond;
    const second = new Date(Number((ticks - fraction) / perSecond) * 1000).toJSON()?.slice(0, -5).replace('T', ' ');
    const digits = String(perSecond + fraction)
      .slice(1)
      .replace(/0+$/, '');
    return second ? second + (digits && `.${digits}`) : String(ticks);
  };
}

/** A `Date` would drop microseconds, and claim a zone for times that have none. */
const parsers = {
  timestampFromMilliseconds: timeOf(TICKS.MILLIS),
  timestampFromMicroseconds: timeOf(TICKS.MICROS),
  timestampFromNanoseconds: timeOf(TICKS.NANOS),
  dateFromDays: (days: number) => new Date(days * 86_400_000).toJSON()?.slice(0, -14) ?? String(days),
};

/** With the fewest digits that give the same 32-bit number: 0.1, not 0.10000000149011612. */
function shortFloat(value: number): number {
  for (let digits = 1; digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

/** Older writers store text as plain bytes. */
function textOfBytes(bytes: Uint8Array): string {
  const text = new TextDecoder().decode(bytes.subarray(0, 4 * MAX_CELL_LENGTH + 4)).slice(0, MAX_CELL_LENGTH + 1);
  return /(?![\t\n\r])[\p{Cc}\uFFFD]/u.test(text) ? `(${bytes.length} bytes)` : text;
}

function textOf(value: unknown, isFloat: boolean, isInner = false): string {
  if (value === null || value === undefined) return isInner ? 'null' : '';
  if (typeof value === 'string') return isInner ? JSON.stringify(value) : value;
  if (value instanceof Uint8Array) return textOfBytes(value);
  if (typeof value !== 'object') return String(isFloat && typeof value === 'number' ? shortFloat(value) : value);
  if (Array.isArray(value))
    return `[${value
      .slice(0, MAX_CELL_LENGTH)
      .map((item) => textOf(item, isFloat, true))
      .join(', ')}]`;
  return `{${Object.entries(value)
    .map(([key, item]) => `${key}: ${textOf(item, isFloat, true)}`)
    .join(', ')}}`;
}

const holdsOnlyFloats = ({ element, children }: SchemaTree): boolean =>
  children.length === 0 ? element.type === 'FLOAT' : children.every(holdsOnlyFloats);

/** The same file, as if each column's chunk ended after `bytes`. */
function cutTo(metadata: FileMetaData, bytes: number): FileMetaData {
  const row_groups = metadata.row_groups.map((group) => ({
    ...group,
    columns: group.columns.map(({ meta_data: meta, ...chunk }) => ({
      ...chunk,
      meta_data: meta && {
        ...meta,
        total_compressed_size: BigInt(Math.min(Number(meta.total_compressed_size), bytes)),
      },
    })),
  }));
  return { ...metadata, row_groups };
}

export async function readParquet(file: AsyncBuffer, most: { rows: number; columns: number }): Promise<ParquetStart> {
  const whole = await parquetMetadataAsync(file, { initialFetchSize: FOOTER_GUESS_BYTES, parsers });
  const rowEnd = Math.min(most.rows, Number(whole.num_rows));
  let rowsSoFar = 0;
  const row_groups = whole.row_groups.filter(({ num_rows }) => {
    const isNeeded = rowsSoFar < rowEnd;
    rowsSoFar += Number(num_rows);
    return isNeeded;
  });
  const metadata = { ...whole, row_groups };
  let budget = MAX_BYTES;

  async function valuesOf({ element: { name, repetition_type }, children }: SchemaTree): Promise<unknown[] | null> {
    const sizes = row_groups
      .flatMap(({ columns }) => columns)
      .flatMap(({ meta_data: meta }) => (meta?.path_in_schema[0] === name ? Number(meta.total_compressed_size) : []));
    const isNested = children.length > 0 || repetition_type === 'REPEATED';
    for (const bytes of isNested ? [MAX_NESTED_BYTES] : PREFIX_BYTES) {
      const isCut = sizes.some((size) => size > bytes);
      const cost = sizes.reduce((sum, size) => sum + Math.min(size, bytes), 0);
      if (cost > budget || (isNested && isCut)) break;
      budget -= cost;
      let rows: unknown[][] = [];
      const onComplete = (read: unknown[][]): void => {
        rows = read;
      };
      try {
        const options = { file, compressors, parsers, utf8: false, rowEnd, columns: [name], onComplete };
        await parquetRead({ ...options, metadata: cutTo(metadata, bytes) });
        const values = Array.from(rows, (row) => row?.[0]);
        if (!isCut || (values.length === rowEnd && !values.includes(undefined))) return values;
      } catch (error) {
        // The cut may have gone through a page that is needed.
        if (!isCut || ['SlipwayError', 'AbortError'].includes((error as Error).name)) throw error;
      }
    }
    return null;
  }

  async function columnOf(tree: SchemaTree): Promise<ParquetColumn> {
    const { name, type, logical_type, converted_type } = tree.element;
    const isFloat = holdsOnlyFloats(tree);
    const cells = (await valuesOf(tree))?.map((value) => {
      const isTime = logical_type?.type === 'TIME' && value !== null;
      const text = isTime
        ? timeOf(TICKS[logical_type.unit])(BigInt(value as bigint | number)).slice(11)
        : textOf(value, isFloat);
      return text.length > MAX_CELL_LENGTH ? `${text.slice(0, MAX_CELL_LENGTH)}…` : text;
    });
    return {
      name,
      type: (logical_type?.type ?? converted_type ?? type ?? 'struct').toLowerCase(),
      cells: cells ?? null,
    };
  }
  const { children } = parquetSchema(whole);
  const columns = await pMap(children.slice(0, most.columns), columnOf, { concurrency: 4 });
  return { columns, columnCount: children.length, rowCount: Number(whole.num_rows) };
}
