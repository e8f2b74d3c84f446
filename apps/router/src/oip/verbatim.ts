/** When a prediction can go to the server, and its reply back, without being parsed. */
import type { Encoded, ModelName } from '@slipway/inference';
import type { ServerTraits } from '@slipway/specs';

const needles = (...texts: string[]): Buffer[] => texts.map((text) => Buffer.from(text));
const BINARY = needles('binary_data', 'BF16');
/** Triton, the model for servers with binary tensors, takes neither NaN nor the short floats in JSON. */
const BETTER_AS_BINARY = needles('null', '16"');
const SEQUENCE = Buffer.from('sequence_id');
const LITERALS = needles('NaN', 'Inf');

const TEXT = String.raw`"(?:[^"\\]|\\.)*"`;
const OPENING = new RegExp(
  String.raw`^(\{\s*(?:"id":\s*${TEXT},\s*)?)"model_name":\s*${TEXT},(?:\s*"model_version":\s*(?:${TEXT}|null),)?`,
);
const OPENING_BYTES = 1024;

const jsonOf = (body: Buffer, headerLength: number | undefined): Buffer =>
  headerLength === undefined ? body : body.subarray(0, headerLength);

/** A false alarm, such as a text that holds one of the words, only costs a parse. */
export function serverTakes(traits: ServerTraits, body: Buffer, headerLength: number | undefined): boolean {
  if (traits.protocol !== 'oip' || headerLength === 0) return false;
  if (jsonOf(body, headerLength).includes(SEQUENCE)) return false;
  if (headerLength !== undefined) return traits.binaryTensors;
  return !(traits.binaryTensors ? BETTER_AS_BINARY : BINARY).some((needle) => body.includes(needle));
}

/** Python and Triton write NaN and Infinity, which are not JSON. */
export function mayHoldLiterals(body: Buffer, headerLength: number | undefined): boolean {
  const json = jsonOf(body, headerLength);
  return LITERALS.some((needle) => json.includes(needle));
}

/** The reply under the deployment's name and revision. Undefined if it does not begin with the server's own. */
export function renamed(body: Buffer, headerLength: number | undefined, model: ModelName): Encoded | undefined {
  const start = body.toString('latin1', 0, Math.min(OPENING_BYTES, headerLength ?? OPENING_BYTES));
  const names = `"model_name":"${model.name}","model_version":"${model.version}",`;
  if (start.startsWith(names, 1)) return { body, headerLength };
  const [opening, before = ''] = OPENING.exec(start) ?? [];
  if (!opening) return undefined;
  const head = Buffer.from(before + names, 'latin1');
  return {
    body: Buffer.concat([head, body.subarray(opening.length)]),
    headerLength: headerLength && headerLength + head.length - opening.length,
  };
}
