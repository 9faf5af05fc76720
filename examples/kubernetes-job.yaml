# A study in eight shards. Untried; see docs/cluster.md.
apiVersion: batch/v1
kind: Job
metadata:
  name: hrv-shards
spec:
  completionMode: Indexed
  completions: 8
  parallelism: 8
  backoffLimitPerIndex: 3
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: shard
          image: YOUR-IMAGE
          command: [sh, -c]
          args:
            - |
              pipeline run --config /study/study.toml --out /study/results --log-format json \
                --shard "$((JOB_COMPLETION_INDEX + 1))/8" &
              trap 'kill $!; wait $!; exit 130' TERM
              wait $! || [ $? -eq 3 ]
          resources:
            limits: {cpu: "2", memory: 1Gi}
          volumeMounts:
            - {name: study, mountPath: /study}
      volumes:
        - name: study
          persistentVolumeClaim: {claimName: hrv-study}
