'use client';

export { SecretsPage as default } from '@/features/secrets/list.tsx';
