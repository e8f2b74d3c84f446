'use client';

export { PipelinesPage as default } from '@/features/pipelines/list.tsx';
