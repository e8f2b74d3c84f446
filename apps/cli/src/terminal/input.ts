import { readFile, stat } from 'node:fs/promises';
import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { badInput, decodeText, SlipwayError } from '@slipway/specs';

export const STDIN = '-';

export const nameOf = (file: string): string => (file === STDIN ? 'standard input' : file);

/** A file's bytes, or standard input's for `-`. */
export async function readInput(file: string): Promise<Buffer> {
  if (file === STDIN) return buffer(process.stdin);
  if ((await stat(file)).isDirectory()) throw badInput(file, 'is a folder. Name a file.');
  return readFile(file);
}

export async function ask(question: string, { hidden = false } = {}): Promise<string> {
  const silence = new Writable({ write: (_chunk, _encoding, done) => done() });
  const prompt = createInterface({ input: process.stdin, output: hidden ? silence : process.stderr, terminal: true });
  prompt.on('SIGINT', () => {
    prompt.close();
    process.kill(process.pid, 'SIGINT');
  });
  if (hidden) process.stderr.write(question);
  try {
    return await prompt.question(question);
  } catch {
    throw badInput(question.replace(/: $/, ''), 'no answer was given.');
  } finally {
    prompt.close();
    if (hidden) process.stderr.write('\n');
  }
}

/** Asks at the terminal, and ends the command unless the answer is yes. */
export async function confirm(question: string): Promise<void> {
  const answer = await ask(`${question} [y/N] `).catch(() => '');
  if (!/^y(es)?$/i.test(answer.trim())) throw new SlipwayError('BAD_USER_INPUT', 'Not confirmed. Nothing was changed.');
}

/** Asks at a terminal, or else reads standard input. Secrets are never flags: `ps` and shell history show those. */
export async function askSecret(what: string): Promise<string> {
  const secret = process.stdin.isTTY
    ? await ask(`${what}: `, { hidden: true })
    : decodeText(await readInput(STDIN), nameOf(STDIN)).replace(/\n$/, '');
  if (secret === '')
    throw badInput(what.toLowerCase(), 'is empty. Type it at the prompt, or pipe it to standard input.');
  return secret;
}
