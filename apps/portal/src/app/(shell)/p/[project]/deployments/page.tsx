'use client';

export { DeploymentsPage as default } from '@/features/deployments/list.tsx';
