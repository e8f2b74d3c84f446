import { SlipwayClient } from '@slipway/client/client';
import { graphql, type TadaDocumentNode } from '@slipway/client/graphql';
import { keepPreviousData, type UseQueryResult, useQuery } from '@tanstack/react-query';

/** The gateway, on the page's own origin. The session cookie stands in for a token. */
export const api = new SlipwayClient();

/** A browser has six connections to a host, and the page needs two of them. */
export const PARALLEL_UPLOADS = 4;

/** PLATFORM is what the console hears in place of a project's kinds. */
export type ChangeKind = ReturnType<typeof graphql.scalar<'ChangeKind'>> | 'PLATFORM';

export const Paging = graphql(`
  fragment Paging on PageInfo { hasNextPage hasPreviousPage startCursor endCursor }
`);

interface ApiOptions<Result> {
  /** The changes in the project that make the answer stale. */
  on?: ChangeKind[];
  /** An answer that no change can make stale, such as a run that has ended. */
  isFinal?: (answer: Result) => boolean;
  /** Go on showing the last answer while the next one loads, as a list does while one types. */
  smooth?: boolean;
  enabled?: boolean;
  /** For what changes with time alone, or by work in other projects: ask again after so many milliseconds. */
  every?: number | false | ((answer: Result) => number | false);
}

export function useApi<Result, Variables>(
  document: TadaDocumentNode<Result, Variables>,
  variables: NoInfer<Variables>,
  { on = [], isFinal, smooth, enabled, every }: ApiOptions<NoInfer<Result>> = {},
): UseQueryResult<Result> {
  const [operation] = document.definitions;
  return useQuery({
    queryKey: [operation && 'name' in operation ? operation.name?.value : undefined, variables],
    queryFn: ({ signal }) => api.request(document as TadaDocumentNode<Result, unknown>, variables, { signal }),
    placeholderData: smooth ? keepPreviousData : undefined,
    meta: { on, isFinal },
    enabled,
    refetchInterval: ({ state: { data } }) => (typeof every === 'function' ? data !== undefined && every(data) : every),
  });
}
