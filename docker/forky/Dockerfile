# What tests/forky needs to build and test the module on Debian's own ns-3. The stand-in base comes
# with these packages.
ARG BASE=debian:forky-slim
FROM ${BASE}
COPY packages /tmp/packages
RUN xargs dpkg --status </tmp/packages >/dev/null 2>&1 || { apt-get update \
    && DEBIAN_FRONTEND=noninteractive xargs apt-get install --yes --no-install-recommends </tmp/packages \
    && rm -rf /var/lib/apt/lists/*; }
