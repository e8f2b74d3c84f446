import { doorbellContract } from '../../packages/core/test/doorbell-contract.ts';
import { startRedis } from './support/servers.ts';

doorbellContract(async () => {
  let redis = await startRedis();
  return {
    url: redis.url,
    stop: () => redis.stop(),
    async restart() {
      redis = await startRedis('127.0.0.1', redis.port);
    },
  };
});
