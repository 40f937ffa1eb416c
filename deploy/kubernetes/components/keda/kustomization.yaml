# Scales the workers on the roster queue's depth instead of on their CPU.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - scaled-object.yaml
  - network-policy.yaml
patches:
  # KEDA makes an autoscaler of its own, and two would fight.
  - patch: |
      $patch: delete
      apiVersion: autoscaling/v2
      kind: HorizontalPodAutoscaler
      metadata:
        name: sisopt-worker
        namespace: sisopt
