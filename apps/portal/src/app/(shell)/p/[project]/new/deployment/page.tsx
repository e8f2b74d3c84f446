'use client';

export { NewDeploymentPage as default } from '@/features/deployments/form/create.tsx';
