FROM golang:1.26-alpine AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -o /out/flextwin ./cmd/flextwin

# The image has no Postgres: FLEXTWIN_POSTGRES must name one.
FROM debian:bookworm-slim
# CBC is for `flextwin solve` on a branch, and wget for the health check.
RUN apt-get update \
  && apt-get install -y --no-install-recommends ca-certificates coinor-cbc wget \
  && rm -rf /var/lib/apt/lists/* \
  && useradd --uid 10001 --user-group --create-home --home-dir /var/lib/flextwin flextwin
COPY --from=build /out/flextwin /usr/local/bin/flextwin
USER 10001:10001
WORKDIR /var/lib/flextwin
EXPOSE 7420
# The start period leaves time to replay a long log.
HEALTHCHECK --interval=5s --timeout=3s --start-period=2m \
  CMD ["wget", "-q", "-O", "/dev/null", "http://127.0.0.1:7420/readyz"]
ENTRYPOINT ["flextwin"]
CMD ["serve", "--http", "0.0.0.0:7420"]
