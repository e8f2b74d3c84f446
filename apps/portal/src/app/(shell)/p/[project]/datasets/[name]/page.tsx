'use client';

export { DatasetPage as default } from '@/features/datasets/detail.tsx';
