# kube-proxy for the network namespace that it is started in, with nothing that would change the host.
exec kube-proxy --kubeconfig "$KUBECONFIG" --hostname-override "$1" --masquerade-all --oom-score-adj 0 \
    --conntrack-max-per-core 0 --conntrack-tcp-timeout-established 0 --conntrack-tcp-timeout-close-wait 0 \
    --iptables-min-sync-period 200ms
