'use client';

export { EditTriggerPage as default } from '@/features/triggers/form/page.tsx';
