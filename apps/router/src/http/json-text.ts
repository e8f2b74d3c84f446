import { textOf } from '@slipway/inference/json';
import { surveyJson } from '@slipway/inference/json-survey';
import type { Call } from '../serving/contract.ts';

/** A caller's JSON as text, once the call has the memory to parse it, which may be many times its size. */
export function textToParse(call: Call, body: string | Uint8Array): string {
  const text = textOf(body);
  call.allot(surveyJson(text).bytes);
  return text;
}
