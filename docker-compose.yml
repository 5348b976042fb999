# docker compose up                            one container, on port 8000
# docker compose --profile replicas up nginx   three behind nginx, on port 8080

x-floorline: &floorline
  build: .
  read_only: true
  tmpfs: ["/tmp:mode=1777,size=256m"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # An empty one keeps its default. The host and port are left out, since `ports` relies on them.
  environment:
    FLOORLINE_API_KEY: ${FLOORLINE_API_KEY:-}
    FLOORLINE_CORS_ORIGINS: ${FLOORLINE_CORS_ORIGINS:-}
    FLOORLINE_DRAIN_SECONDS: ${FLOORLINE_DRAIN_SECONDS:-}
    FLOORLINE_MAX_BASIS_VALUES: ${FLOORLINE_MAX_BASIS_VALUES:-}
    FLOORLINE_MAX_BODY_BYTES: ${FLOORLINE_MAX_BODY_BYTES:-}
    FLOORLINE_MAX_COLUMNS: ${FLOORLINE_MAX_COLUMNS:-}
    FLOORLINE_MAX_CURVE_POINTS: ${FLOORLINE_MAX_CURVE_POINTS:-}
    FLOORLINE_MAX_DECODED_BYTES: ${FLOORLINE_MAX_DECODED_BYTES:-}
    FLOORLINE_MAX_GROUPS: ${FLOORLINE_MAX_GROUPS:-}
    FLOORLINE_MAX_FIRMS: ${FLOORLINE_MAX_FIRMS:-}
    FLOORLINE_MAX_MESSAGE_BYTES: ${FLOORLINE_MAX_MESSAGE_BYTES:-}
    FLOORLINE_MAX_MESSAGE_PRICES: ${FLOORLINE_MAX_MESSAGE_PRICES:-}
    FLOORLINE_MAX_NESTING: ${FLOORLINE_MAX_NESTING:-}
    FLOORLINE_MAX_PRICES: ${FLOORLINE_MAX_PRICES:-}
    FLOORLINE_MAX_QUEUED_BYTES: ${FLOORLINE_MAX_QUEUED_BYTES:-}
    FLOORLINE_MAX_REQUESTS: ${FLOORLINE_MAX_REQUESTS:-}
    FLOORLINE_MAX_ROWS: ${FLOORLINE_MAX_ROWS:-}
    FLOORLINE_MAX_SECONDS: ${FLOORLINE_MAX_SECONDS:-}
    FLOORLINE_MAX_STREAMS: ${FLOORLINE_MAX_STREAMS:-}
    FLOORLINE_MAX_STREAM_SYMBOLS: ${FLOORLINE_MAX_STREAM_SYMBOLS:-}
    FLOORLINE_MAX_WINDOWS: ${FLOORLINE_MAX_WINDOWS:-}
    FLOORLINE_ROOT_PATH: ${FLOORLINE_ROOT_PATH:-}
    FLOORLINE_SHUTDOWN_SECONDS: ${FLOORLINE_SHUTDOWN_SECONDS:-}
    FLOORLINE_STREAM_IDLE_SECONDS: ${FLOORLINE_STREAM_IDLE_SECONDS:-}
    FLOORLINE_THREADS: ${FLOORLINE_THREADS:-}
    FLOORLINE_UPLOAD_SECONDS: ${FLOORLINE_UPLOAD_SECONDS:-}
    FLOORLINE_WORKERS: ${FLOORLINE_WORKERS:-}
  # Longer than FLOORLINE_DRAIN_SECONDS and FLOORLINE_SHUTDOWN_SECONDS together.
  stop_grace_period: 70s
  restart: unless-stopped

services:
  floorline:
    <<: *floorline
    ports: ["127.0.0.1:8000:8000"]

  replica:
    <<: *floorline
    profiles: [replicas]
    deploy:
      replicas: 3

  nginx:
    image: nginxinc/nginx-unprivileged:1.28-alpine
    profiles: [replicas]
    read_only: true
    # Room for four bodies of the largest size.
    tmpfs: ["/tmp:mode=1777,size=2g"]
    stop_signal: SIGQUIT
    stop_grace_period: 70s
    cap_drop: [ALL]
    volumes: ["./deploy/nginx.conf:/etc/nginx/nginx.conf:ro"]
    ports: ["127.0.0.1:8080:8080"]
    depends_on:
      replica:
        condition: service_healthy
    restart: unless-stopped
