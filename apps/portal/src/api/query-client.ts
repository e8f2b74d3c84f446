import { MutationCache, QueryCache, QueryClient } from '@tanstack/react-query';
import { signInPath } from '@/auth/return-path.ts';
import { codeOf, isRefusal } from './errors.ts';

export function createQueryClient(): QueryClient {
  const client: QueryClient = new QueryClient({
    defaultOptions: {
      // A laptop without a network still reaches its own Slipway.
      queries: { networkMode: 'always', retry: (failures, error) => failures < 2 && !isRefusal(error) },
      mutations: { networkMode: 'always', gcTime: 0 },
    },
    queryCache: new QueryCache({
      onError(error) {
        const { pathname, search, hash } = window.location;
        if (codeOf(error) === 'UNAUTHENTICATED') window.location.replace(signInPath(pathname + search + hash));
      },
    }),
    mutationCache: new MutationCache({ onSuccess: () => void client.invalidateQueries() }),
  });
  return client;
}
