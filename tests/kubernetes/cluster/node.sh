# One node, in network, mount and cgroup namespaces of its own: containerd, kube-proxy and a kubelet.
set -eu

parts=$(dirname -- "$0")
number=$1 name=node-$1
folder=$CLUSTER/$name
. "$parts/cgroups.sh"
mkdir -p "$folder/lib" "$folder/log" "$folder/cni" "$folder/sysctl"
cd "$folder"
mount_cgroups
mount --bind lib /var/lib
mount --bind log /var/log
mount -t tmpfs tmpfs /run

# The kubelet insists on these kernel-wide values. It is shown them, and the host keeps its own.
for setting in vm/overcommit_memory=1 vm/panic_on_oom=0 kernel/panic=10 kernel/panic_on_oops=1 \
    kernel/keys/root_maxkeys=1000000 kernel/keys/root_maxbytes=25000000; do
    file=sysctl/$(basename "${setting%=*}")
    echo "${setting#*=}" >"$file"
    mount --bind -o ro "$file" "/proc/sys/${setting%=*}"
done
mount --make-rshared /

touch waiting
until ip link set eth0 up 2>/dev/null; do sleep 0.1; done
ip link set lo up
ip address add "10.77.0.1$number/24" dev eth0
ip route add default via 10.77.0.1
echo 1 >/proc/sys/net/ipv4/ip_forward

cat >cni/pods.conflist <<END
{"cniVersion": "0.4.0", "name": "pods", "plugins": [{"type": "ptp",
 "ipam": {"type": "host-local", "subnet": "10.78.$number.0/24", "routes": [{"dst": "0.0.0.0/0"}]}}]}
END
cat >containerd.toml <<END
version = 2
disabled_plugins = ["io.containerd.internal.v1.opt"]
grpc.address = "$folder/containerd.sock"
[plugins."io.containerd.grpc.v1.cri"]
sandbox_image = "localhost/pause:1"
restrict_oom_score_adj = true
disable_apparmor = true
cni = {bin_dir = "/usr/lib/cni", conf_dir = "$folder/cni"}
registry = {config_path = "$CLUSTER/registries"}
END
containerd --config containerd.toml &
until ctr --address containerd.sock --namespace k8s.io images import "$CLUSTER/pause.tar"; do sleep 0.1; done

cat >kubelet.yaml <<END
apiVersion: kubelet.config.k8s.io/v1beta1
kind: KubeletConfiguration
containerRuntimeEndpoint: unix://$folder/containerd.sock
authentication: {anonymous: {enabled: true}, webhook: {enabled: false}}
authorization: {mode: AlwaysAllow}
clusterDNS: [10.77.0.1]
clusterDomain: cluster.local
resolvConf: ""
failCgroupV1: false
failSwapOn: false
protectKernelDefaults: true
oomScoreAdj: 0
volumePluginDir: $folder/plugins
imageGCHighThresholdPercent: 100
evictionHard: {memory.available: 100Mi}
nodeLeaseDurationSeconds: 8
serializeImagePulls: false
registryPullQPS: 0
END
sh "$parts/proxy.sh" "$name" &
# Once a minute the kubelet keeps only the newest container that does not run. While a restart is under way that
# is the new one, so the exit code and the output of the dead one, which tests look for, would be lost.
exec kubelet --minimum-container-ttl-duration 1h --config kubelet.yaml --kubeconfig "$KUBECONFIG" --hostname-override "$name" --node-ip "10.77.0.1$number"
