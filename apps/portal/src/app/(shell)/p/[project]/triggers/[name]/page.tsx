'use client';

export { TriggerPage as default } from '@/features/triggers/detail.tsx';
