# The cluster's first process. It starts the control plane and the nodes, and then runs the command.
#
#   10.77.0.1       the control plane, DNS, and the command
#   10.77.0.2       the command's loopback, as pods and nodes reach it
#   10.77.0.1N      node N
#   10.78.N.0/24    its pods
#   10.79.0.0/16    Services
set -eu

parts=$(dirname -- "$0")
. "$parts/cgroups.sh"
caller=$PWD
cd "$CLUSTER"
mount_cgroups

await() {
    deadline=$(($(date +%s) + 90))
    while [ "$(date +%s)" -lt $deadline ]; do
        if "$@" >/dev/null 2>&1; then return; fi
        sleep 0.2
    done
    tail -n 15 ./*.log >&2
    echo "error: the cluster did not start; it waited in vain for: $*" >&2
    exit 1
}

ip link set lo up
ip link add br0 type bridge
ip address add 10.77.0.1/24 dev br0
ip address add 10.77.0.2/24 dev br0
ip link set br0 up
ip route add 10.79.0.0/16 dev br0
for setting in ip_forward=1 conf/br0/route_localnet=1 conf/all/send_redirects=0 conf/br0/send_redirects=0; do
    echo "${setting#*=}" >"/proc/sys/net/ipv4/${setting%=*}"
done
iptables -t nat -A PREROUTING -d 10.77.0.2 -p tcp -j DNAT --to-destination 127.0.0.1
iptables -t nat -A INPUT -i br0 -d 127.0.0.1 -j SNAT --to-source 127.0.0.1
# A connection to a Service that kube-proxy has not set up yet is refused. Otherwise the kernel would remember for two
# minutes that its packets go nowhere, and a later connection from the same port would get "No route to host".
for chain in OUTPUT FORWARD; do
    iptables -A $chain -d 10.79.0.0/16 -p tcp -j REJECT --reject-with tcp-reset
done

key='-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2'
{
    openssl req -x509 $key -subj /CN=cluster -keyout ca.key -out ca.crt
    openssl req -x509 $key -subj /CN=api -keyout api.key -out api.crt -CA ca.crt -CAkey ca.key \
        -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:10.77.0.1,IP:10.79.0.1,DNS:kubernetes.default.svc
    openssl genrsa -out accounts.key 2048
} 2>openssl.log
token=$(openssl rand -hex 16)
echo "$token,admin,admin,system:masters" >tokens.csv
cat >admin.yaml <<END
---
{apiVersion: v1, kind: Config, current-context: it, contexts: [{name: it, context: {cluster: it, user: it}}],
 clusters: [{name: it, cluster: {server: "https://10.77.0.1:6443", certificate-authority: $CLUSTER/ca.crt}}],
 users: [{name: it, user: {token: "$token"}}]}
END
# Tests count the managers' requests here.
cat >audit.yaml <<END
---
{apiVersion: audit.k8s.io/v1, kind: Policy, omitStages: [ResponseStarted, ResponseComplete], rules: [
  {level: None, userGroups: ["system:serviceaccounts:kube-system"]}, {level: Metadata, userGroups: ["system:serviceaccounts"]}]}
END

etcd --data-dir etcd --unsafe-no-fsync --listen-client-urls http://127.0.0.1:2379 --advertise-client-urls http://127.0.0.1:2379 >etcd.log 2>&1 &
# A test kills the API server, and this starts it again.
while :; do
    kube-apiserver --etcd-servers http://127.0.0.1:2379 --advertise-address 10.77.0.1 --service-cluster-ip-range 10.79.0.0/16 \
        --tls-cert-file api.crt --tls-private-key-file api.key --token-auth-file tokens.csv --authorization-mode RBAC \
        --service-account-key-file accounts.key --service-account-signing-key-file accounts.key \
        --service-account-issuer https://kubernetes.default.svc --kubelet-preferred-address-types InternalIP \
        --audit-policy-file audit.yaml --audit-log-path audit.log >>apiserver.log 2>&1 &
    echo $! >apiserver.pid
    wait $! || true
done 2>/dev/null &

# The image that holds each pod's namespaces, since there is no registry to pull one from.
mkdir -p pause/root registries volumes
cp "$(command -v busybox)" pause/root/sleep
tar -cf pause/layer.tar -C pause/root .
cat >pause/config.json <<END
{"architecture": "$(dpkg --print-architecture)", "os": "linux", "config": {"Entrypoint": ["/sleep", "2147483647"]},
 "rootfs": {"type": "layers", "diff_ids": ["sha256:$(sha256sum pause/layer.tar | cut -d ' ' -f 1)"]}}
END
echo '[{"Config": "config.json", "RepoTags": ["localhost/pause:1"], "Layers": ["layer.tar"]}]' >pause/manifest.json
tar -cf pause.tar -C pause config.json layer.tar manifest.json

await kubectl get --raw /readyz
kube-controller-manager --kubeconfig admin.yaml --leader-elect=false --secure-port 0 --root-ca-file ca.crt \
    --service-account-private-key-file accounts.key --node-monitor-grace-period 15s --node-monitor-period 1s \
    --pvclaimbinder-sync-period 1s --flex-volume-plugin-dir "$CLUSTER/plugins" --kube-api-qps 200 --kube-api-burst 400 >controllers.log 2>&1 &
kube-scheduler --kubeconfig admin.yaml --leader-elect=false --secure-port 0 >scheduler.log 2>&1 &
sh "$parts/proxy.sh" control >proxy.log 2>&1 &
cat >Corefile <<END
cluster.local {
    bind 10.77.0.1
    kubernetes cluster.local {
        kubeconfig $KUBECONFIG it
    }
}
END
coredns >dns.log 2>&1 &
python3 "$parts/volumes.py" >volumes.log 2>&1 &

for number in 1 2; do
    (
        enter_cgroups "node-$number"
        exec unshare --net --mount --cgroup --uts sh "$parts/node.sh" "$number"
    ) >"node-$number.log" 2>&1 &
    await test -e "node-$number/waiting"
    ip link add "node-$number" type veth peer name eth0 netns $!
    ip link set "node-$number" master br0 up
    ip route add "10.78.$number.0/24" via "10.77.0.1$number"
done
await kubectl wait --for condition=Ready --timeout 0 node/node-1 node/node-2
await sh -c '[ -z "$(kubectl get nodes -o "jsonpath={..taints}")" ]'
# The kube-proxy here looks for a Node of its own for 30 s, and no Service can be reached until it gives up.
await python3 -c 'import socket; socket.create_connection(("10.79.0.1", 443), 1)'

cd "$caller"
"$@"
