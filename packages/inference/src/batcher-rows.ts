/** Which requests can be joined by their rows, and how they are joined and their answer is taken apart. */
import { quote, SlipwayError } from '@slipway/specs/errors';
import {
  concatRows,
  elementCount,
  formatShape,
  type InferRequest,
  type InferResponse,
  sliceRows,
  type Tensor,
} from './tensor.ts';

/** The steps of one of Triton's sequences change the model's state, so each is a call of its own. */
export function isStateful({ parameters }: InferRequest): boolean {
  return parameters?.sequence_id !== undefined;
}

/** Null when the request is not a batch of rows. */
export function rowsOf(request: InferRequest): number | null {
  const rows = request.inputs[0]?.shape[0];
  return rows && !isStateful(request) && request.inputs.every((input) => input.shape[0] === rows) ? rows : null;
}

/** Equal for requests that can be joined. */
export function joinKeyOf({ inputs, outputs, outputParameters, parameters }: InferRequest): string {
  let key = outputs || parameters ? JSON.stringify([outputs, outputParameters, parameters]) : '';
  for (const input of inputs) {
    key += `|${input.name.length}:${input.name}${input.datatype}`;
    for (let axis = 1; axis < input.shape.length; axis++) key += `,${input.shape[axis]}`;
    if (input.parameters) key += JSON.stringify(input.parameters);
  }
  return key;
}

/** Equal for requests that ask the same of the model, whatever their sizes. */
export function kindOf(request: InferRequest): string {
  const inputs = request.inputs.map((input) => ({ ...input, shape: input.shape.map(() => 1) }));
  return joinKeyOf({ ...request, inputs });
}

export function joinRequests(first: InferRequest, rest: InferRequest[]): InferRequest {
  if (rest.length === 0) return first;
  const inputs = first.inputs.map((input, index) =>
    concatRows(
      input,
      rest.map((request) => request.inputs[index] as Tensor),
    ),
  );
  return { ...first, id: undefined, inputs };
}

export function splitResponse({ outputs, parameters }: InferResponse, rows: number[]): InferResponse[] {
  let end = 0;
  return rows.map((count) => {
    const start = end;
    end += count;
    return { parameters, outputs: outputs.map((output) => sliceRows(output, start, count)) };
  });
}

export class WrongRowCount extends SlipwayError {}

export function checkRows(outputs: Tensor[], rows: number): void {
  const odd = outputs.find(({ shape, data }) => shape[0] !== rows || data.length !== elementCount(shape));
  if (!odd) return;
  throw new WrongRowCount(
    'INTERNAL_SERVER_ERROR',
    `The model answered ${rows} row${rows === 1 ? '' : 's'} with shape ${formatShape(odd.shape)} in output ${quote(odd.name)}. ` +
      "Batching needs one row out for each row in: set the deployment's batching.maxSize to 1.",
  );
}
