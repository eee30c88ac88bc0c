# The server and the client on Debian 12. See docs/deployment.md.
ARG BASE=debian:12-slim

FROM ${BASE} AS tools
WORKDIR /source
COPY scripts/packages/build.txt /packages.txt
# Versions are those of the Debian release: a pinned one leaves the archive at each security fix.
# hadolint ignore=DL3008,SC2046
RUN apt-get update \
 && apt-get install -y --no-install-recommends npm $(grep -v '^#' /packages.txt) \
 && rm -rf /var/lib/apt/lists/*

FROM tools AS build
ARG WERROR=OFF
COPY . .
RUN cmake -B build -G Ninja -DLEASTACTION_WERROR="$WERROR" \
 && ninja -C build -j "$(nproc)" \
 && cmake --install build --strip --component runtime --prefix /runtime

FROM ${BASE}
# hadolint ignore=DL3008
RUN apt-get update \
 && apt-get install -y --no-install-recommends \
      ca-certificates libarchive13 libexpat1 libfmt9 libgrpc++1.51 libhwy1 libmatio11 libolecf1 \
      libpq5 libprometheus-cpp-core1.0 libprotobuf32 libspdlog1.10 libsqlite3-0 libssl3 libtbb12 \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 10001 --user-group --no-log-init --home-dir /data --shell /usr/sbin/nologin leastaction \
 && install -d -o leastaction -g leastaction /data
COPY --from=build /runtime/ /usr/local/
# These addresses are beyond loopback, so the server starts only with LEASTACTION_TOKEN_FILE or
# LEASTACTION_ALLOW_ANONYMOUS.
ENV LEASTACTION_LISTEN=0.0.0.0:50051 \
    LEASTACTION_HTTP=0.0.0.0:8080 \
    LEASTACTION_METRICS=0.0.0.0:9464 \
    LEASTACTION_STORE=/data/leastaction.db
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 50051 8080 9464
ENTRYPOINT ["leastaction-server"]
