# Needs Compose 2.24 or later, and POSTGRES_PASSWORD, REDIS_PASSWORD and SEATPLAN_API_KEYS.
# See docs/operations.md.
name: seatplan

x-seatplan: &seatplan
  build: .
  init: true
  restart: unless-stopped
  environment: &environment
    SEATPLAN_DATABASE_URL: postgresql://seatplan:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}@database:5432/seatplan
    SEATPLAN_BROKER_URL: redis://:${REDIS_PASSWORD:?set REDIS_PASSWORD}@broker:6379/0
  # Any other SEATPLAN_* setting goes in this file.
  env_file:
    - path: seatplan.env
      required: false
  depends_on:
    migrate:
      condition: service_completed_successfully
    broker:
      condition: service_healthy

services:
  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: seatplan
      POSTGRES_DB: seatplan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    deploy:
      resources:
        limits: {cpus: "2", memory: 2g}
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, seatplan]
      interval: 5s
      retries: 12

  # It holds only wake-up calls, so it saves nothing.
  broker:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --port, "6379", --save, "", --requirepass, "${REDIS_PASSWORD:?set REDIS_PASSWORD}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set REDIS_PASSWORD}
    deploy:
      resources:
        limits: {cpus: "1", memory: 256m}
    healthcheck:
      test: [CMD-SHELL, redis-cli -p 6379 ping | grep -q PONG]
      interval: 5s
      retries: 12

  migrate:
    <<: *seatplan
    restart: "no"
    command: [seatplan, migrate]
    deploy:
      resources:
        limits: {cpus: "1", memory: 1g}
    depends_on:
      database:
        condition: service_healthy

  api:
    <<: *seatplan
    command: [seatplan, api, --host, 0.0.0.0, --port, "8000"]
    environment:
      <<: *environment
      SEATPLAN_API_KEYS: ${SEATPLAN_API_KEYS:?set SEATPLAN_API_KEYS}
    ports:
      - 127.0.0.1:8000:8000
    deploy:
      resources:
        limits: {cpus: "2", memory: 6g}
    healthcheck:
      test: [CMD, python, -c, "import httpx; httpx.get('http://127.0.0.1:8000/health/ready', trust_env=False).raise_for_status()"]
      interval: 10s
      start_period: 30s

  worker:
    <<: *seatplan
    command: [seatplan, worker]
    environment:
      <<: *environment
      SEATPLAN_HEARTBEAT_FILE: /home/seatplan/heartbeat
    deploy:
      replicas: 2
      # A worker takes its threads from this, and lets a job have four fifths of the memory.
      resources:
        limits: {cpus: "2", memory: 10g}
    healthcheck:
      test: [CMD-SHELL, "find /home/seatplan/heartbeat -mmin -2 | grep -q ."]
      interval: 15s
      start_period: 5m  # on another kind of processor than the build's, it first compiles

volumes:
  database:
