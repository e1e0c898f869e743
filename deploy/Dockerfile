# Build from the repository's root:
#   docker build -f deploy/Dockerfile -t gamemaster .                                   all three programs
#   docker build -f deploy/Dockerfile -t galaxy-sandbox-engine:1.0.0 --target engine .  the sandbox engine

# The base image's C library must be at least as new as the build image's.
ARG BUILD_IMAGE=rust:1.95-bookworm
ARG BASE_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
# Set it to target/programs to take the binaries in that folder, and compile nothing.
ARG PROGRAMS=
WORKDIR /source
COPY . .
RUN if [ -z "$PROGRAMS" ]; then cargo build --locked --release --bins; fi \
    && cd "${PROGRAMS:-target/release}" \
    && install -D -t /programs gamemaster rtmanager galaxy-sandbox

FROM ${BASE_IMAGE} AS base
LABEL org.opencontainers.image.licenses=MIT
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY LICENSE /usr/share/doc/gamemaster/copyright
# One user for both images, so that an engine can write to the folder that the Runtime Manager made.
USER 10001:10001

FROM base AS engine
COPY --from=build /programs/galaxy-sandbox /usr/local/bin/
ENV GAME_HTTP_ADDR=:8080
EXPOSE 8080
ENTRYPOINT ["galaxy-sandbox", "engine"]

FROM base AS services
COPY --from=build /programs/ /usr/local/bin/
ENV GAMEMASTER_INTERNAL_HTTP_ADDR=:8097 RTMANAGER_INTERNAL_HTTP_ADDR=:8096
EXPOSE 8096 8097
# No shell comes between: the service is process 1, and handles SIGTERM itself.
CMD ["gamemaster", "serve"]
