'use client';

export { NewDeploymentPage as default } from '@/features/deployments/create.tsx';
