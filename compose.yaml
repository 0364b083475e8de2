# A web server, a job worker and the Redis that they share. See docs/deployment.md.
x-lab: &lab
  build: .
  init: true
  restart: unless-stopped
  environment:
    REDIS_URL: redis://redis:6379/0
    SRL_MAX_JOBS: "4"
    SRL_STORE_MB: "1000"
  depends_on:
    redis:
      condition: service_healthy

services:
  web:
    <<: *lab
    ports:
      - "127.0.0.1:8050:8050"
    stop_grace_period: 35s

  worker:
    <<: *lab
    command: ["short-rate-lab", "worker"]
    healthcheck:
      disable: true
    stop_grace_period: 310s

  # It has no password, so it must publish no port. Every write is on disk before it is confirmed.
  redis:
    image: redis:7
    restart: unless-stopped
    command: ["redis-server", "--appendonly", "yes", "--appendfsync", "always", "--save", "",
              "--maxmemory", "2gb", "--maxmemory-policy", "noeviction"]
    volumes:
      - redis:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 2s
      retries: 60

volumes:
  redis:
