/** The requests of each case, and how their replies are checked against the library's own answers. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeRequest, decodeResponse, encodeRequest, HEADER_LENGTH } from '@slipway/inference';
import type { Sample } from '../load.ts';

const TOLERANCE = 1e-3;
const readJson = (...path: string[]) => JSON.parse(readFileSync(join(...path), 'utf8'));

/** The held-out digits, one to a request. The label is the only output with one value. */
export function digitSamples(folder: string): Sample[] {
  const { rows, predictions } = readJson(folder, 'holdout.json');
  return rows.map((data: number[], index: number) => {
    const expected = Buffer.from(`"data":[${predictions[index]}]`);
    return {
      body: JSON.stringify({ inputs: [{ name: 'pixels', datatype: 'FP32', shape: [1, 64], data }] }),
      isRight: (reply: Buffer) => reply.includes(expected),
    };
  });
}

/** Those that make_models.py wrote, as binary tensors. */
export function largeSamples(folder: string, name: string): Sample[] {
  return readJson(folder, `${name}.json`).map(({ inputs, expected }: { inputs: object[]; expected: number[] }) => {
    const { body, headerLength } = encodeRequest(decodeRequest(JSON.stringify({ inputs })), true);
    return {
      body,
      headers: { 'content-type': 'application/octet-stream', [HEADER_LENGTH]: String(headerLength) },
      isRight(reply: Buffer, head: string) {
        const length = Number(/inference-header-content-length: *(\d+)/i.exec(head)?.[1]) || undefined;
        const data = decodeResponse(reply, length).outputs[0].data as Float32Array;
        return data.length === expected.length && expected.every((value, at) => Math.abs(value - data[at]) < TOLERANCE);
      },
    };
  });
}
