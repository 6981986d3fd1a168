# docker compose up --scale worker=4
name: parsegrade

x-settings: &settings
  PARSEGRADE_DATABASE_URL: postgresql://parsegrade:${POSTGRES_PASSWORD:-parsegrade}@postgres:5432/parsegrade
  PARSEGRADE_REDIS_URL: redis://redis:6379/0
  PARSEGRADE_DEFAULT_MODEL: ${PARSEGRADE_DEFAULT_MODEL:-}
  PARSEGRADE_RETENTION_DAYS: ${PARSEGRADE_RETENTION_DAYS:-}

x-parsegrade: &parsegrade
  build:
    context: .
    args:
      MODELS: ${PARSEGRADE_BUNDLES:-}
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  environment: *settings
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  api:
    <<: *parsegrade
    command: [parsegrade, serve, --host, 0.0.0.0]
    # Published on the host's loopback only, so keys are optional. Before you publish it
    # anywhere else, set PARSEGRADE_API_KEYS and delete PARSEGRADE_ALLOW_UNAUTHENTICATED.
    ports:
      - 127.0.0.1:8000:8000
    environment:
      <<: *settings
      PARSEGRADE_API_KEYS: ${PARSEGRADE_API_KEYS:-}
      PARSEGRADE_ALLOW_UNAUTHENTICATED: "true"
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as u; u.urlopen("http://127.0.0.1:8000/health/ready", timeout=8)
      interval: 10s
      timeout: 10s
      start_period: 60s

  worker:
    <<: *parsegrade
    command: [parsegrade, worker, --concurrency, "1"]
    healthcheck:
      test: [CMD, parsegrade, worker, --check]
      interval: 30s
      timeout: 20s
      start_period: 60s

  migrate:
    <<: *parsegrade
    command: [parsegrade, migrate]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:15
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: parsegrade
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-parsegrade}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that sets up a new volume listens only on a socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, parsegrade]
      interval: 2s
      retries: 30

  redis:
    image: redis:7.0
    restart: unless-stopped
    # Only the count cache's keys have a time to live, so the queue is never evicted.
    command: [redis-server, --maxmemory, 512mb, --maxmemory-policy, volatile-lru]
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
      retries: 30

volumes:
  postgres:
  redis:
