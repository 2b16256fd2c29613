# One image for the controller and the workers of the test cluster. The programs under test are
# mounted from the host, so the base must have a C library at least as new as the host's.
ARG BASE=debian:bookworm-slim
FROM ${BASE}
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \
        libstdc++6 munge procps slurm-client slurmctld slurmd \
    && rm -rf /var/lib/apt/lists/*
COPY slurm.conf /etc/slurm/slurm.conf
COPY start.sh /usr/local/bin/start
ENTRYPOINT ["/usr/local/bin/start"]
