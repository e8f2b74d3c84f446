import { defineConfig } from 'prisma/config';

export default defineConfig({
  schema: 'prisma/schema',
  migrations: { path: 'prisma/migrations' },
  datasource: { url: process.env.SLIPWAY_DATABASE_URL ?? 'postgresql://127.0.0.1/unset' },
});
