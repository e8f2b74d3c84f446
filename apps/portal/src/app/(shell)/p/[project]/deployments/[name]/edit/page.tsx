'use client';

export { EditDeploymentPage as default } from '@/features/deployments/form/edit.tsx';
