'use client';

export { DeploymentPage as default } from '@/features/deployments/detail.tsx';
