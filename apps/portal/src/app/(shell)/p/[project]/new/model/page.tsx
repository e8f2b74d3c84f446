'use client';

export { NewModelPage as default } from '@/features/models/create.tsx';
