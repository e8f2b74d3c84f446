import { decodeRequest } from '@slipway/inference';
import { quote, SlipwayError } from '@slipway/specs';
import { Refusal } from '../exchange.ts';

/** Parsing holds up every other request, so larger bodies get the model server's own words. */
const MAX_DIAGNOSED_BYTES = 4 * 2 ** 20;
const MAX_MESSAGE_LENGTH = 2000;
const STACK_TRACE = /Traceback \(most recent call last\)|^\s*File ".*", line \d+|^\s+at .*:\d+/m;
const MAY_BLAME_REQUEST = new Set([400, 422, 500]);
/** Others, such as a redirect or a 401, would pass for the router's own and mislead the caller. */
const PASSED_ON = new Set([400, 413, 429, 500, 501, 503]);

function diagnose(request: Buffer): string | undefined {
  try {
    decodeRequest(request);
    return undefined;
  } catch (error) {
    return error instanceof SlipwayError ? error.message : undefined;
  }
}

/** The protocol's `error`, or the first of FastAPI's `detail`. */
function messageIn(reply: string): string | undefined {
  try {
    const { error, detail } = JSON.parse(reply);
    if (typeof error === 'string') return error;
    const [{ loc, msg }] = detail as [{ loc: (string | number)[]; msg: string }];
    const steps = loc.slice(1).map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`));
    return `${steps[0]?.startsWith('.') ? steps.join('').slice(1) : 'body'}: ${msg}.`;
  } catch {
    return undefined;
  }
}

/** Turns a model server's failure into one that reads the same whatever the runtime. */
export function explainFailure(
  reply: { status: number; body: string },
  request: Buffer | null,
  deployment: string,
): Refusal {
  if (request && request.length <= MAX_DIAGNOSED_BYTES && MAY_BLAME_REQUEST.has(reply.status)) {
    const fault = diagnose(request);
    if (fault) return new Refusal(400, fault);
  }
  const status = reply.status === 422 ? 400 : PASSED_ON.has(reply.status) ? reply.status : 502;
  const message = messageIn(reply.body);
  if (message && status !== 502 && !STACK_TRACE.test(message)) {
    return new Refusal(status, message.slice(0, MAX_MESSAGE_LENGTH));
  }
  return new Refusal(
    status,
    `The model server of ${quote(deployment)} answered ${reply.status}. The deployment's log says why.`,
  );
}
