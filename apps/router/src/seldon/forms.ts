/** A Seldon message from a request's body, which is JSON, a form with the field `json`, or a multipart form. */
import { Busboy } from '@fastify/busboy';
import { parseJson, parseJsonVerbatim } from '@slipway/inference/json';
import { surveyJson } from '@slipway/inference/json-survey';
import { readMessage, type SeldonMessage } from '@slipway/inference/seldon/message';
import { badInput, messageOf, quote } from '@slipway/specs';
import { decodeText } from '@slipway/specs/text';
import { textToParse } from '../http/json-text.ts';
import type { Call } from '../serving/contract.ts';

const MAX_PARTS = 32;

interface Part {
  name: string;
  content: Buffer;
  isFile: boolean;
}

function partsOf(body: Buffer, contentType: string): Promise<Part[]> {
  return new Promise<Part[]>((resolve, reject) => {
    const parts: Part[] = [];
    const limits = { parts: MAX_PARTS, fieldSize: body.length };
    const isPartAFile = (_name?: string, type?: string, file?: string): boolean =>
      file !== undefined || type === 'application/octet-stream';
    new Busboy({ headers: { 'content-type': contentType }, limits, isPartAFile })
      .on('field', (name, text) => parts.push({ name, content: Buffer.from(text), isFile: false }))
      .on('file', (name, stream) => {
        const chunks: Buffer[] = [];
        stream.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', reject);
        stream.on('end', () => parts.push({ name, content: Buffer.concat(chunks), isFile: true }));
      })
      .on('partsLimit', () => reject(new Error(`it has more than ${MAX_PARTS} parts`)))
      .on('error', reject)
      .on('finish', () => resolve(parts))
      .end(body);
  }).catch((error: unknown) => {
    throw badInput('body', `is not a valid multipart form (${messageOf(error)}).`);
  });
}

function valueIn(call: Call, { name, content, isFile }: Part): unknown {
  if (name === 'binData') return isFile ? content.toString('base64') : content.toString().replace(/^"(.*)"$/s, '$1');
  const text = isFile ? decodeText(content, name) : content.toString();
  if (name === 'strData') return text;
  call.allot(surveyJson(text).bytes);
  try {
    parseJson(text);
  } catch {
    throw badInput(
      'body',
      `the part ${quote(name)} must hold JSON. Send a file as binData, and plain text as strData.`,
    );
  }
  return parseJsonVerbatim(text);
}

export async function messageIn(call: Call, body: Buffer, contentType = ''): Promise<SeldonMessage> {
  if (/^multipart\/form-data/i.test(contentType)) {
    const parts = await partsOf(body, contentType);
    const whole = parts.find(({ name }) => name === 'json');
    if (whole) return readMessage(textToParse(call, whole.content));
    const twice = parts.find((part) => parts.find(({ name }) => name === part.name) !== part);
    if (twice) throw badInput('body', `has the part ${quote(twice.name)} twice. Send one request for each.`);
    return Object.fromEntries(parts.map((part) => [part.name, valueIn(call, part)]));
  }
  // curl calls a body a form unless told otherwise, so the body decides.
  const isForm =
    /^application\/x-www-form-urlencoded/i.test(contentType) && /^\w+=/.test(body.toString('latin1', 0, 64));
  return readMessage(textToParse(call, (isForm && new URLSearchParams(body.toString()).get('json')) || body));
}
