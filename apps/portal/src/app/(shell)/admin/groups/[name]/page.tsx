'use client';

export { GroupPage as default } from '@/features/admin/group.tsx';
