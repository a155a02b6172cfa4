# The web server, with long jobs on Celery workers. More workers: docker compose up --scale worker=4
# Each setting is taken from the shell or a .env file; an empty one has its default. See docs/deployment.md.
x-app: &app
  build: .
  restart: unless-stopped
  environment:
    MOMENTSCOPE_REDIS_URL: ${MOMENTSCOPE_REDIS_URL:-redis://:${REDIS_PASSWORD:-}@redis:6379/0}
    MOMENTSCOPE_PASSWORD: ${MOMENTSCOPE_PASSWORD:-}
    MOMENTSCOPE_NO_PASSWORD: ${MOMENTSCOPE_NO_PASSWORD:-}
    MOMENTSCOPE_ALLOWED_HOSTS: ${MOMENTSCOPE_ALLOWED_HOSTS:-}
    MOMENTSCOPE_PREFIX: ${MOMENTSCOPE_PREFIX:-}
    MOMENTSCOPE_WORKERS: ${MOMENTSCOPE_WORKERS:-}
    MOMENTSCOPE_JOBS: ${MOMENTSCOPE_JOBS:-}
    MOMENTSCOPE_JOB_MB: ${MOMENTSCOPE_JOB_MB:-}
    MOMENTSCOPE_CORES: ${MOMENTSCOPE_CORES:-}
    MOMENTSCOPE_QUOTA_MB: ${MOMENTSCOPE_QUOTA_MB:-}
    MOMENTSCOPE_CACHE_MB: ${MOMENTSCOPE_CACHE_MB:-}
    MOMENTSCOPE_TICKERS_MB: ${MOMENTSCOPE_TICKERS_MB:-}
    MOMENTSCOPE_BUDGET: ${MOMENTSCOPE_BUDGET:-}
    MOMENTSCOPE_OFFLINE: ${MOMENTSCOPE_OFFLINE:-}
    MOMENTSCOPE_SCRATCH: ${MOMENTSCOPE_SCRATCH:-}
    # Inside the container these are fixed. Where it is published is set below.
    MOMENTSCOPE_HOME: /data
    MOMENTSCOPE_HOST: 0.0.0.0
    MOMENTSCOPE_PORT: "8050"
  depends_on:
    redis:
      condition: service_healthy

services:
  web:
    <<: *app
    ports:
      # A published port bypasses the machine's firewall. MOMENTSCOPE_PUBLISH=0.0.0.0 opens it to the network.
      - "${MOMENTSCOPE_PUBLISH:-127.0.0.1}:${MOMENTSCOPE_PORT:-8050}:8050"
    volumes:
      - momentscope:/data

  worker:
    <<: *app
    command: ["momentscope", "worker"]
    healthcheck:
      disable: true

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    # Cached results expire, so they can be evicted; the list of jobs cannot.
    command:
      - redis-server
      - --save
      - ""
      - --requirepass
      - ${REDIS_PASSWORD:-}
      - --maxmemory
      - ${MOMENTSCOPE_CACHE_MB:-1000}m
      - --maxmemory-policy
      - volatile-lru
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  momentscope:
