# docker compose up --build --scale worker=4
# See docs/cluster.md.
x-periplus: &periplus
  build: .
  init: true
  restart: unless-stopped
  environment:
    PERIPLUS_CLUSTER: redis://:${REDIS_PASSWORD:-periplus}@redis:6379
    # Without a token the endpoint is read-only.
    PERIPLUS_TOKEN: ${PERIPLUS_TOKEN:-}
  volumes:
    - data:/data
    - ${PERIPLUS_INPUTS:-./inputs}:/inputs:ro
  depends_on:
    redis:
      condition: service_healthy

services:
  redis:
    image: redis:7-alpine
    restart: unless-stopped
    # It holds only the tasks under way, which their coordinators send again if it forgets them.
    command: [redis-server, --port, "6379", --bind, 0.0.0.0, --save, "", --requirepass, "${REDIS_PASSWORD:-periplus}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:-periplus}
    healthcheck:
      test: [CMD, redis-cli, -e, -p, "6379", ping]
      interval: 5s
      timeout: 3s

  endpoint:
    <<: *periplus
    command: [serve, /data/store, --create, --host, 0.0.0.0, --port, "7878"]
    ports:
      - "127.0.0.1:7878:7878"
    healthcheck:
      test: [CMD, node, --eval, "fetch('http://127.0.0.1:7878/health').then(({ ok }) => process.exit(ok ? 0 : 1))"]
      interval: 10s
      timeout: 5s
      start_period: 10s

  worker:
    <<: *periplus
    command: [worker, --store, /data, --input, /inputs, --workers, "1", --memory, 2GB]
    stop_grace_period: 2m
    healthcheck:
      test: [CMD, node, /opt/periplus/dist/cli/periplus.cjs, worker, --check]
      interval: 30s
      timeout: 15s
      start_period: 10s

volumes:
  data:
