import { quote } from '@slipway/specs';
import { Refusal, TRY_AGAIN } from '../refusal.ts';

const MAX_MESSAGE_LENGTH = 2000;
const STACK_TRACE = /Traceback \(most recent call last\)|^\s*File ".*", line \d+|^\s+at .*:\d+/m;
/** Others, such as a redirect or a 401, would pass for the router's own and mislead the caller. */
const PASSED_ON = new Set([400, 413, 429, 500, 501, 503]);

/** The `error` of the Open Inference Protocol or of OpenAI, Seldon's `status`, or the first of FastAPI's `detail`. */
function messageIn(reply: string): string | undefined {
  try {
    const { error, status, detail } = JSON.parse(reply);
    const plain = [error, error?.message, status?.info].find((text) => typeof text === 'string');
    if (plain !== undefined) return plain;
    const [{ loc, msg }] = detail as [{ loc: (string | number)[]; msg: string }];
    const steps = loc.slice(1).map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`));
    return `${steps[0]?.startsWith('.') ? steps.join('').slice(1) : 'body'}: ${msg}.`;
  } catch {
    return undefined;
  }
}

/** Turns a model server's failure into one that reads the same whatever the runtime. */
export function explainFailure(reply: { status: number; body: Buffer }, deployment: string): Refusal {
  const status = reply.status === 422 ? 400 : PASSED_ON.has(reply.status) ? reply.status : 502;
  const headers = status === 429 || status === 503 ? TRY_AGAIN : {};
  const message = messageIn(reply.body.toString());
  if (message && status !== 502 && !STACK_TRACE.test(message)) {
    return new Refusal(status, message.slice(0, MAX_MESSAGE_LENGTH), headers);
  }
  const vague = `The model server of ${quote(deployment)} answered ${reply.status}. The deployment's log says why.`;
  return new Refusal(status, vague, headers);
}

export function tooSlow(deployment: string, timeoutMs: number): Refusal {
  const message = `Deployment ${quote(deployment)} did not answer within ${timeoutMs / 1000} s. Send fewer rows, or add replicas.`;
  return new Refusal(504, message);
}

/** No replica of a revision took the request, so another revision may. */
export class Unreachable extends Refusal {
  constructor(deployment: string) {
    super(503, `No replica of ${quote(deployment)} can be reached. Try again shortly.`, TRY_AGAIN);
  }
}

export class BrokenOff extends Refusal {
  constructor(deployment: string) {
    super(502, `The model server of ${quote(deployment)} broke off the request. The deployment's log says why.`);
  }
}
