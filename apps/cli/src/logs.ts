import { graphql, type LogLine, type SlipwayClient } from '@slipway/client';
import { paint } from './terminal/text.ts';

const LogPage = graphql(`
  query LogPage($id: ID!, $after: Int, $limit: Int!) {
    workload(id: $id) { log(after: $after, limit: $limit) { lines { number time stream text replica } total } }
  }
`);
const LINES_PER_PAGE = 5000;

export interface LogWindow {
  follow?: boolean;
  tail?: number;
}

export async function* logPages(
  client: SlipwayClient,
  id: string,
  { follow, tail }: LogWindow,
): AsyncGenerator<LogLine[]> {
  const { total } = (await client.request(LogPage, { id, limit: 1 })).workload.log;
  let after = Math.max(0, total - (tail ?? total));
  if (follow) for await (const { lines } of client.followLog(id, { after })) yield lines;
  while (!follow && after < total) {
    const { lines } = (await client.request(LogPage, { id, after, limit: LINES_PER_PAGE })).workload.log;
    after = lines.at(-1)?.number ?? total;
    yield lines;
  }
}

export function logText({ stream, text }: LogLine, to: NodeJS.WriteStream): string {
  return stream === 'SYSTEM' ? paint('dim', `[slipway] ${text}`, to) : text;
}
