FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY Cargo.toml Cargo.lock build.rs ./
COPY benches/kernel.rs benches/
COPY migrations migrations
COPY examples examples
COPY src src
RUN --mount=type=cache,target=/usr/local/cargo/registry --mount=type=cache,target=/source/target \
    cargo build --release --locked && cp target/release/shopwright /shopwright

FROM debian:bookworm-slim
# The certificates are for webhooks over https.
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin shopwright && install -d -o shopwright /data
COPY --from=build /shopwright /usr/local/bin/shopwright
USER 10001
WORKDIR /data
VOLUME /data
# A worker answers its health check on the same port.
ENV SHOPWRIGHT_LISTEN=0.0.0.0:8080 SHOPWRIGHT_METRICS_LISTEN=0.0.0.0:8080
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["shopwright", "health"]
ENTRYPOINT ["shopwright"]
CMD ["serve"]
