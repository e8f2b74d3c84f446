'use client';

export { AdminPage as default } from '@/features/admin/admin.tsx';
