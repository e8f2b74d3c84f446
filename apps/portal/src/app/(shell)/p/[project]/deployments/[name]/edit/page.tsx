'use client';

export { EditDeploymentPage as default } from '@/features/deployments/edit.tsx';
