'use client';

export { ModelsPage as default } from '@/features/models/list.tsx';
