import { badInput, decodeText, messageOf, SlipwayError } from '@slipway/specs';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { wholeNumber } from '../flags.ts';
import { getDeployment } from '../kinds/deployments.ts';
import type { Session } from '../session.ts';
import { nameOf, readInput } from '../terminal/input.ts';
import { toYaml } from '../terminal/output.ts';
import { print } from '../terminal/text.ts';

const SHAPE = '{"inputs": [{"name": "x", "shape": [1, 2], "datatype": "FP32", "data": [0.1, 0.2]}]}';

/** The request as text. It is parsed only to find mistakes: numbers must reach the model as they were written. */
export function requestText(bytes: Uint8Array, file: string): string {
  const text = decodeText(bytes, file);
  if (text.trim() === '') throw badInput(file, `is empty. A request looks like ${SHAPE}.`);
  try {
    JSON.parse(text);
  } catch (error) {
    const [, problem, line] = /^(.*?)(?: in JSON)? at position \d+ \(line (\d+)/s.exec(messageOf(error)) ?? [];
    const cause = (problem ?? messageOf(error)).replace(/\s+/g, ' ');
    throw new SlipwayError(
      'BAD_USER_INPUT',
      `${file}${line ? `:${line}` : ''}: ${cause}. A request looks like ${SHAPE}.`,
    );
  }
  return text;
}

/** Parses a reply without rounding its 64-bit integers. */
export function parseExactly(json: string): unknown {
  return JSON.parse(json, (_key, value: unknown, context?: { source?: string }) => {
    const source = context?.source ?? '';
    return !Number.isSafeInteger(value) && /^-?\d+$/.test(source) ? BigInt(source) : value;
  });
}

async function predict(
  { client, project, output }: Session,
  name: string,
  file: string,
  { revision }: { revision?: number },
): Promise<void> {
  const body = requestText(await readInput(file), nameOf(file));
  const { url } = await getDeployment(client, project, name);
  const reply = await client.predict(revision === undefined ? url : `${url}/versions/${revision}`, body);
  print(output.format === 'yaml' ? toYaml(parseExactly(reply)) : reply.trimEnd());
}

export function addPredict(program: Command): void {
  program
    .command('predict')
    .description("send a request to a deployment's endpoint, and print the reply")
    .argument('<deployment>')
    .argument('<file>', 'an Open Inference Protocol request in JSON, or - for standard input')
    .option('--revision <number>', 'ask this revision, such as a canary or a shadow, whatever its share', wholeNumber)
    .action(action(predict));
}
