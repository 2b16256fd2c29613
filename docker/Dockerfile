# lln with ns-3, prebuilt. Build it from the project's root:
#
#   docker build --file docker/Dockerfile --tag lln .                            runs scenarios
#   docker build --file docker/Dockerfile --tag lln-dev --target development .   compiles C++ too
#
# Both bases are one Debian release; the first also has Rust.
ARG RUST_IMAGE=rust:1-slim-bookworm
ARG BASE_IMAGE=debian:bookworm-slim

# Splits the project so that a change redoes little. /skeleton is the workspace with empty crates, from
# which the dependencies are compiled. /manual is what is not compiled at all, and /source the rest.
FROM ${BASE_IMAGE} AS parts
COPY . /source
WORKDIR /source
RUN mkdir /skeleton && cp --parents Cargo.toml Cargo.lock */Cargo.toml /skeleton \
    && for root in */build.rs */src/lib.rs */src/main.rs; do \
        mkdir -p "/skeleton/$(dirname "$root")" && printf '#![allow(warnings)]\nfn main() {}\n' >"/skeleton/$root"; \
    done \
    && mkdir /manual && mv README.md docs python scenarios scratch /manual \
    && touch README.md && mkdir docs python scenarios scratch

FROM ${RUST_IMAGE} AS build
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \
        cmake g++ ninja-build python3 python3-pip \
    && rm -rf /var/lib/apt/lists/*
WORKDIR /source
COPY tools/launcher/__init__.py tools/launcher/fetch.py tools/launcher/machine.py tools/launcher/
RUN PYTHONPATH=tools python3 -c 'from launcher.fetch import ns3_prefix; ns3_prefix()'

ARG JOBS
ENV CARGO_BUILD_JOBS=${JOBS:-default} CMAKE_BUILD_PARALLEL_LEVEL=${JOBS}
COPY --from=parts /skeleton .
RUN cargo fetch --locked && cargo build --release --locked

COPY --from=parts /source .
# Cargo goes by the time of a file, and the real ones may be older than the empty ones.
RUN touch */build.rs */src/lib.rs */src/main.rs && ./llnsim install /opt/lln

FROM ${BASE_IMAGE} AS base
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends libstdc++6 tini \
    && rm -rf /var/lib/apt/lists/*
COPY docker/entrypoint.sh /usr/local/bin/entrypoint
# Whoever the user turns out to be, this home can be written.
ENV PATH=/opt/lln/bin:$PATH HOME=/tmp
WORKDIR /work
ENTRYPOINT ["tini", "--", "entrypoint"]
CMD ["--help"]

FROM base AS development
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends cmake g++ make \
    && rm -rf /var/lib/apt/lists/*
# A container's home is lost, so compiled programs are kept in the mounted folder.
ENV XDG_CACHE_HOME=/work/.cache
COPY --from=build /opt/lln /opt/lln
COPY --from=parts /manual /opt/lln/share/lln

FROM base AS runtime
COPY --from=build /opt/lln /opt/lln
COPY --from=parts /manual /opt/lln/share/lln
