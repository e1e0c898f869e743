# The cluster and each of its nodes get cgroups below those of whoever starts them. Two kubelets
# in one cgroup would each end the other's pods.

# Prints the folder of this process's cgroup in each hierarchy.
own_cgroups() {
    if [ -e /sys/fs/cgroup/cgroup.controllers ]; then
        echo /sys/fs/cgroup
        return
    fi
    while IFS=: read -r _ controllers path; do
        controllers=${controllers#name=}
        [ ! -d "/sys/fs/cgroup/${controllers:-unified}$path" ] || echo "/sys/fs/cgroup/${controllers:-unified}$path"
    done </proc/self/cgroup
}

# Moves this shell into new cgroups of the given name.
enter_cgroups() {
    for parent in $(own_cgroups); do
        mkdir "$parent/$1"
        for file in cpuset.cpus cpuset.mems; do
            [ ! -e "$parent/$file" ] || cat "$parent/$file" >"$parent/$1/$file"
        done
        echo 0 >"$parent/$1/cgroup.procs"
    done
}

# In a new cgroup namespace, makes our own cgroups the roots under /sys/fs/cgroup.
mount_cgroups() {
    if [ -e /sys/fs/cgroup/cgroup.controllers ]; then
        umount --lazy /sys/fs/cgroup
        mount -t cgroup2 cgroup2 /sys/fs/cgroup
        # A cgroup that hands controllers on can hold no process.
        mkdir /sys/fs/cgroup/init
        for process in $(cat /sys/fs/cgroup/cgroup.procs); do
            echo "$process" >/sys/fs/cgroup/init/cgroup.procs 2>/dev/null || true
        done
        sed 's/[a-z_]*/+&/g' /sys/fs/cgroup/cgroup.controllers >/sys/fs/cgroup/cgroup.subtree_control
        return
    fi
    hierarchies=$(grep ' /sys/fs/cgroup/' /proc/mounts)
    umount --lazy /sys/fs/cgroup
    mount -t tmpfs tmpfs /sys/fs/cgroup
    echo "$hierarchies" | while read -r _ folder type options _; do
        mkdir "$folder"
        mount -t "$type" -o "$(echo "$options" | sed 's/,release_agent=[^,]*//')" "$type" "$folder"
    done
}

remove_cgroups() {
    for parent in $(own_cgroups); do
        for _ in 1 2 3 4 5 6 7 8 9 10; do
            [ -d "$parent/$1" ] || break
            find "$parent/$1" -depth -type d -exec rmdir {} + 2>/dev/null || sleep 0.5
        done
    done
}
