#!/bin/bash
# Runs a command as the only tenant of new network, mount, process and cgroup namespaces. When it ends, the kernel ends
# every process and drops every mount and interface in them.
# Usage: isolate.sh <hierarchy's mount>:<cgroup's folder>... -- <command>...
set -euo pipefail

cgroups=()
while [ "$1" != -- ]; do cgroups+=("$1") && shift; done
shift

if [ $$ != 1 ]; then
  for cgroup in "${cgroups[@]}"; do
    folder=${cgroup#*:}
    # A new cpuset of version 1 has no CPUs until it is given some.
    if [ -e "$folder/cpuset.cpu_exclusive" ]; then
      for file in cpuset.cpus cpuset.mems; do cat "$folder/../$file" >"$folder/$file"; done
    fi
    echo $$ >"$folder/cgroup.procs"
  done
  exec unshare --net --mount --uts --ipc --cgroup --pid --kill-child --mount-proc bash "$0" "${cgroups[@]}" -- "$@"
fi

# Mounted afresh, each hierarchy shows the cluster's cgroup as its root.
for cgroup in "${cgroups[@]}"; do
  point=${cgroup%%:*}
  read -r type options < <(findmnt --noheadings --output FSTYPE,FS-OPTIONS "$point")
  umount "$point"
  mount -t "$type" -o "$options" "$type" "$point"
done
if [ -e /sys/fs/cgroup/cgroup.controllers ]; then
  mkdir /sys/fs/cgroup/init
  echo $$ >/sys/fs/cgroup/init/cgroup.procs
  sed 's/[^ ]*/+&/g' /sys/fs/cgroup/cgroup.controllers >/sys/fs/cgroup/cgroup.subtree_control
fi

# The kubelet and containerd write to fixed paths.
for folder in /run /var/lib /var/log; do mount -t tmpfs tmpfs "$folder"; done
# The kubelet insists on these settings, which are the whole machine's. It gets copies to change.
for setting in vm/{overcommit_memory,panic_on_oom} kernel/{panic,panic_on_oops} kernel/keys/root_max{keys,bytes}; do
  copy=$(mktemp --tmpdir=/run)
  cat "/proc/sys/$setting" >"$copy"
  mount --bind "$copy" "/proc/sys/$setting"
done
mount --make-rshared /
hostname slipway-test

# A bridge for the pods, and no default route: nothing in here can reach anything outside.
ip link set lo up
ip link add pods address 02:00:0a:f4:00:01 type bridge
ip address add 10.244.0.1/24 dev pods
ip link set pods up
ip route add 10.96.0.0/16 dev pods
echo 1 >/proc/sys/net/ipv4/ip_forward
echo 1 >/proc/sys/net/bridge/bridge-nf-call-iptables

# Not exec: this shell stays as process 1, to reap orphans.
"$@" && exit 0
