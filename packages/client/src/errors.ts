import { type ErrorCode, errorStatus, SlipwayError } from '@slipway/specs/errors';

export interface GraphqlError {
  message: string;
  extensions?: Record<string, unknown>;
}

function errorFrom(message: string, code: unknown, field: unknown, fallback: ErrorCode): SlipwayError {
  const known = typeof code === 'string' && Object.hasOwn(errorStatus, code) ? (code as ErrorCode) : fallback;
  return new SlipwayError(known, message, typeof field === 'string' ? field : undefined);
}

export function fromGraphqlError({ message, extensions }: GraphqlError): SlipwayError {
  return errorFrom(message, extensions?.code, extensions?.field, 'BAD_USER_INPUT');
}

function codeOfStatus(status: number): ErrorCode {
  if (status === 502 || status === 504) return 'UNAVAILABLE';
  const listed = (Object.keys(errorStatus) as ErrorCode[]).find((code) => errorStatus[code] === status);
  return listed ?? (status < 500 ? 'BAD_USER_INPUT' : 'INTERNAL_SERVER_ERROR');
}

/** Reads a refusal in any of the three shapes that Slipway answers in: GraphQL's, REST's and the inference protocol's. */
export async function fromResponse(response: Response): Promise<SlipwayError> {
  const body = (await response.json().catch(() => null)) as Record<string, unknown> | null;
  const fallback = codeOfStatus(response.status);
  const [first] = Array.isArray(body?.errors) ? (body.errors as GraphqlError[]) : [];
  if (first?.message) return errorFrom(first.message, first.extensions?.code, first.extensions?.field, fallback);
  const message = body?.message ?? body?.error;
  if (typeof message === 'string') return errorFrom(message, body?.code, body?.field, fallback);
  return new SlipwayError(fallback, `${response.url} answered ${`${response.status} ${response.statusText}`.trim()}.`);
}

const networkProblems: Record<string, string> = {
  ECONNREFUSED: 'nothing is listening there',
  ENOTFOUND: 'no such host',
  ECONNRESET: 'the connection was cut',
  UND_ERR_SOCKET: 'the connection was cut',
  UND_ERR_CONNECT_TIMEOUT: 'no answer in time',
};

export function unreachable(url: string, error: unknown): SlipwayError {
  const { cause } = error as { cause?: { code?: string; message?: string } };
  const problem = networkProblems[cause?.code ?? ''] ?? cause?.message?.split('\n')[0];
  const place = URL.canParse(url) ? ` at ${new URL(url).origin}` : '';
  return new SlipwayError(
    'UNAVAILABLE',
    `Cannot reach Slipway${place}${problem ? `: ${problem}` : ''}. Is it running?`,
  );
}

export function hasCode(error: unknown, code: ErrorCode): error is SlipwayError {
  return error instanceof SlipwayError && error.code === code;
}
