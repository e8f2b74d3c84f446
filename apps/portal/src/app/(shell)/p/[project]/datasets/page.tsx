'use client';

export { DatasetsPage as default } from '@/features/datasets/list.tsx';
