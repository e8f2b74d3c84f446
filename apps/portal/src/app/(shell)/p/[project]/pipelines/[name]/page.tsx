'use client';

export { PipelinePage as default } from '@/features/pipelines/detail.tsx';
