'use client';

export { JobPage as default } from '@/features/jobs/detail.tsx';
