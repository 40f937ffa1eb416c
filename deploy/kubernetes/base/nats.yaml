apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: sisopt-nats
spec:
  replicas: 3
  serviceName: sisopt-nats
  # No server is healthy until a majority is up.
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app.kubernetes.io/name: sisopt-nats}
  template:
    metadata:
      labels: {app.kubernetes.io/name: sisopt-nats}
    spec:
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: sisopt-nats}
      containers:
        - name: main
          command: [nats-server, --config, /etc/sisopt/nats/nats-cluster.conf]
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            # Go's collector does not know the container's limit.
            - {name: GOMEMLIMIT, value: 1600MiB}
          ports:
            - {name: client, containerPort: 4222}
            - {name: routes, containerPort: 6222}
            - {name: monitoring, containerPort: 8222}
          # Passes once every stream has caught up, so a rollout never leaves a minority.
          startupProbe:
            httpGet: {port: 8222, path: /healthz}
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 180
          livenessProbe:
            httpGet: {port: 8222, path: "/healthz?js-enabled-only=true"}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {port: 8222, path: "/healthz?js-server-only=true"}
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 2Gi}
          volumeMounts:
            - {name: config, mountPath: /etc/sisopt/nats, readOnly: true}
            - {name: nats-server, mountPath: /etc/sisopt/nats-server, readOnly: true}
            - {name: data, mountPath: /var/lib/nats}
      volumes:
        - name: config
          configMap: {name: sisopt-nats}
        - name: nats-server
          secret: {secretName: sisopt-nats-server, defaultMode: 288}  # 0440
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: sisopt-nats
spec:
  clusterIP: None
  # The servers must find each other before any of them is ready.
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: sisopt-nats}
  ports:
    - {name: client, port: 4222}
    - {name: routes, port: 6222}
    - {name: monitoring, port: 8222}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: sisopt-nats
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: sisopt-nats}
