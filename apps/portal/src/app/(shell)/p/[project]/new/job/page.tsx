'use client';

export { NewJobPage as default } from '@/features/jobs/create.tsx';
