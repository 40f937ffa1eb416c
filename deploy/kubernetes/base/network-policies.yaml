# Nothing comes in but what the later policies allow. Nothing goes out but DNS and calls to sisopt.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: sisopt-default
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/part-of: sisopt}
  policyTypes: [Ingress, Egress]
  egress:
    - to:
        - podSelector:
            matchLabels: {app.kubernetes.io/part-of: sisopt}
    # To any address, since clusters put their resolvers in different places.
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: sisopt-grpc
spec:
  podSelector:
    matchExpressions:
      - key: app.kubernetes.io/name
        operator: In
        values: [sisopt-optimiser, sisopt-reliability, sisopt-scheduling, sisopt-costing]
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: 50051}]
      from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: sisopt-optimiser}
        - namespaceSelector:
            matchLabels: {sisopt/caller: "true"}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: sisopt-nats
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: sisopt-nats}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: 4222}]
      from:
        - podSelector:
            matchExpressions:
              - key: app.kubernetes.io/name
                operator: In
                values: [sisopt-optimiser, sisopt-scheduling, sisopt-worker]
        - namespaceSelector:
            matchLabels: {sisopt/caller: "true"}
    - ports: [{port: 6222}]
      from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: sisopt-nats}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: sisopt-metrics
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/part-of: sisopt}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: 9090}]
      from:
        - namespaceSelector:
            matchLabels: {sisopt/monitoring: "true"}
