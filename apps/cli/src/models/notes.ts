/** The flags for what is said of a version: its description, card, tags and metrics. */
import { badInput, decodeText, quote } from '@slipway/specs';
import type { Command } from 'commander';
import { pairs, repeated } from '../flags.ts';
import { nameOf, readInput } from '../terminal/input.ts';
import { printable, say } from '../terminal/text.ts';

export interface NoteFlags {
  description?: string;
  card?: string;
  tag?: string[];
  metric?: string[];
}

interface Notes {
  description: string | undefined;
  card: string | undefined;
  tags: { key: string; value: string }[];
  metrics: { key: string; value: number }[];
}

export function withNoteFlags(command: Command): Command {
  return command
    .option('--description <text>', 'what is special about it')
    .option('--card <file>', 'a Markdown file with the version\'s model card; - for standard input, or "" for none')
    .option('--tag <key=value>', 'set a tag (repeatable)', repeated)
    .option('--metric <key=number>', 'set a metric, beside those that were logged (repeatable)', repeated);
}

export function decodeCard(bytes: Uint8Array, file: string, warn: (line: string) => void): string {
  let text: string;
  let isLegacy = false;
  try {
    text = decodeText(bytes, file);
  } catch (error) {
    // UTF-8 with a flaw would only be garbled by another reading.
    if (!bytes.includes(0) && /(?!\uFFFD)\P{ASCII}/u.test(new TextDecoder().decode(bytes))) throw error;
    text = new TextDecoder('windows-1252').decode(bytes).replace(/\r+\n?/g, '\n');
    isLegacy = true;
  }
  if (text.includes('\0')) throw badInput('card', `${quote(file)} is not text. Save it as Markdown.`);
  // More likely a failed export than a wish to lose the card.
  if (text.trim() === '') throw badInput('card', `${quote(file)} is empty. To remove a card, use --card "".`);
  if (isLegacy) warn(`${printable(file)} is not UTF-8, so it was read as Windows-1252.`);
  return `${text.trimEnd()}\n`;
}

function metricOf([key, text]: [string, string]): { key: string; value: number } {
  const value = Number(text);
  if (/^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(text) && Number.isFinite(value)) return { key, value };
  throw badInput('--metric', `${quote(text)} is not a number like 0.93 or 1e-4, so it cannot be ${quote(key)}.`);
}

export async function notesOf({ description, card, tag, metric }: NoteFlags): Promise<Notes> {
  return {
    description,
    tags: pairs('--tag', 'key=value', tag).map(([key, value]) => ({ key, value })),
    metrics: pairs('--metric', 'key=number', metric).map(metricOf),
    card: card && decodeCard(await readInput(card), nameOf(card), say),
  };
}
