# The web server, with long jobs on Celery workers. More workers: docker compose up --scale worker=4
x-app: &app
  build: .
  restart: unless-stopped
  environment:
    MOMENTSCOPE_REDIS_URL: redis://redis:6379/0
    MOMENTSCOPE_PASSWORD: ${MOMENTSCOPE_PASSWORD:-}
  depends_on:
    redis:
      condition: service_healthy

services:
  web:
    <<: *app
    ports:
      - "8050:8050"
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
    # Cached results expire, so they are evicted first; queued jobs do not.
    command: ["redis-server", "--save", "", "--maxmemory", "1gb", "--maxmemory-policy", "volatile-lru"]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  momentscope:
