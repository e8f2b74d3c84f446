/** Reads a Jupyter notebook into text and pictures. Nothing of it is ever markup or a script. */
import { plainText } from '../../ui/log/ansi.ts';

const PICTURES = ['image/png', 'image/jpeg', 'image/gif'];
const MAX_OUTPUT_LENGTH = 20_000;

export interface Block {
  /** A `picture` is a data URL, a `drawing` is SVG, and `hidden` names a type that is not shown. */
  kind: 'code' | 'markdown' | 'text' | 'error' | 'picture' | 'drawing' | 'hidden';
  text: string;
}

export interface Cell {
  /** Like `[3]`, for code. */
  prompt: string;
  blocks: Block[];
}

type Fields = Record<string, unknown>;

const fieldsOf = (value: unknown): Fields => (typeof value === 'object' && value !== null ? (value as Fields) : {});
const listOf = (value: unknown): Fields[] => (Array.isArray(value) ? value.map(fieldsOf) : []);

/** The format has text as one string or as a list of lines. */
const textOf = (value: unknown, joint = ''): string =>
  [value]
    .flat()
    .filter((part) => typeof part === 'string')
    .join(joint)
    .replaceAll('\r\n', '\n');

/** As a terminal would leave it: without colours, and with only the last state of a progress bar. */
function printed(text: string): string {
  const clean = text.split('\n').map(plainText).join('\n').trimEnd();
  const half = MAX_OUTPUT_LENGTH / 2;
  return clean.length > MAX_OUTPUT_LENGTH ? `${clean.slice(0, half)}\n…\n${clean.slice(-half)}` : clean;
}

function pictureIn(bundle: Fields): string | undefined {
  const type = PICTURES.find((candidate) => bundle[candidate]);
  return type && `data:${type};base64,${textOf(bundle[type]).replace(/[^A-Za-z0-9+/=]/g, '')}`;
}

function outputOf(output: Fields): Block {
  if (output.text) return { kind: 'text', text: printed(textOf(output.text)) };
  if (output.output_type === 'error')
    return {
      kind: 'error',
      text: printed(textOf(output.traceback, '\n') || textOf([output.ename, output.evalue], ': ')),
    };
  const data = fieldsOf(output.data);
  const picture = pictureIn(data);
  if (picture) return { kind: 'picture', text: picture };
  if (data['image/svg+xml']) return { kind: 'drawing', text: textOf(data['image/svg+xml']) };
  if (data['text/markdown']) return { kind: 'markdown', text: textOf(data['text/markdown']) };
  const plain = textOf(data['text/plain']);
  const others = Object.keys(data).filter((type) => type !== 'text/plain');
  // Such as <IPython.core.display.HTML object>, which says nothing.
  const isStandIn = others.length > 0 && /^(<[\w.]+ object>)?$/.test(plain);
  return isStandIn ? { kind: 'hidden', text: others.join(', ') } : { kind: 'text', text: printed(plain) };
}

function cellOf(cell: Fields): Cell {
  const source = textOf(cell.source);
  if (cell.cell_type === 'markdown') {
    const attached = fieldsOf(cell.attachments);
    const text = source.replace(
      /(?<=\]\()attachment:([^)\n]+)/g,
      (link, name: string) => pictureIn(fieldsOf(attached[name])) ?? link,
    );
    return { prompt: '', blocks: [{ kind: 'markdown', text }] };
  }
  if (cell.cell_type !== 'code') return { prompt: '', blocks: [{ kind: 'text', text: source }] };
  const outputs = listOf(cell.outputs)
    .map(outputOf)
    .filter(({ text }) => text);
  const prompt = `[${typeof cell.execution_count === 'number' ? cell.execution_count : ' '}]`;
  return { prompt, blocks: [{ kind: 'code', text: source }, ...outputs] };
}

/** Python writes NaN and Infinity bare, and Jupyter reads them back. */
function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return JSON.parse(
      text.replace(/("[^"\\]*(?:\\.[^"\\]*)*")|NaN|-?Infinity/g, (_, string?: string) => string ?? 'null'),
    );
  }
}

/** Its cells, or why there are none. */
export function readNotebook(text: string): Cell[] | string {
  let notebook: Fields;
  try {
    notebook = fieldsOf(parse(text));
  } catch (error) {
    return `This notebook is not valid JSON: ${(error as Error).message}.`;
  }
  if (Array.isArray(notebook.cells)) return listOf(notebook.cells).map(cellOf);
  return notebook.worksheets
    ? 'This notebook is in format 3. Save it again in Jupyter to preview it.'
    : 'This is JSON, but not a notebook: it has no cells.';
}
