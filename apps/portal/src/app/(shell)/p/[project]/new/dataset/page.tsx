'use client';

export { NewDatasetPage as default } from '@/features/datasets/create.tsx';
