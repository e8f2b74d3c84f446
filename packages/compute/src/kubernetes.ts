/** Apart from the index, because the Kubernetes client is slow to load and most programs never need it. */
export { HttpRoutes } from './kubernetes/http-routes.ts';
export { KubernetesCompute, type KubernetesComputeOptions } from './kubernetes/kubernetes-compute.ts';
