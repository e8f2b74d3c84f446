'use client';

export { ModelPage as default } from '@/features/models/detail.tsx';
