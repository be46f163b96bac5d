# A venue on one machine, with two of each process that members depend on. See docs/deploying.md.
name: mezzanotte

x-venue: &venue
  image: mezzanotte
  pull_policy: never
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  restart: unless-stopped
  volumes:
    - files:/srv/mezzanotte
  environment:
    SECRET_KEY: ${SECRET_KEY:?}
    DATABASE_URL: postgres://mezzanotte:${POSTGRES_PASSWORD:?}@postgres/mezzanotte
    REDIS_URL: redis://:${VALKEY_PASSWORD:?}@valkey/0
    EMAIL_URL: ${EMAIL_URL:?}
    EMAIL_FROM: ${EMAIL_FROM:?}
    MEZZANOTTE_URL: ${MEZZANOTTE_URL:?}
    MEZZANOTTE_PROXIES: 172.29.0.2
    MEZZANOTTE_DOCUMENTS_DIR: /srv/mezzanotte/documents
    MEZZANOTTE_EXCHANGE_DIR: /srv/mezzanotte/exchange
    MEZZANOTTE_BACKUP_DIR: /srv/mezzanotte/backups
    MEZZANOTTE_FIX_CERTIFICATE: /run/secrets/fix
  depends_on:
    prepare: {condition: service_completed_successfully}

x-web: &web
  <<: *venue
  command: web --host 0.0.0.0 --port 8000 --metrics 0.0.0.0:9400

x-gateway: &gateway
  <<: *venue
  command: gateway --host 0.0.0.0 --port 9878 --metrics 0.0.0.0:9400
  secrets: [fix]

# For each further partition, add two more with its number.
x-sequencer-0: &sequencer-0
  <<: *venue
  command: sequencer --partition 0 --metrics 0.0.0.0:9400
  stop_grace_period: 3m

services:
  postgres:
    image: postgres:18
    command: -c max_connections=300 -c max_locks_per_transaction=512 -c jit=off
    shm_size: 256m
    restart: unless-stopped
    environment:
      POSTGRES_USER: mezzanotte
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes:
      - database:/var/lib/postgresql
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username mezzanotte
      interval: 2s
      retries: 60

  valkey:
    image: valkey/valkey:9
    command: [valkey-server, --save, "", --appendonly, "no", --requirepass, "${VALKEY_PASSWORD:?}"]
    restart: unless-stopped

  prepare:
    <<: *venue
    build: {context: .., dockerfile: deploy/Containerfile}
    command: prepare
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}
      valkey: {condition: service_started}

  web-a: *web
  web-b: *web
  sequencer-0-a: *sequencer-0
  sequencer-0-b: *sequencer-0
  gateway-a:
    <<: *gateway
    ports: ["9878:9878"]
  gateway-b:
    <<: *gateway
    ports: ["9879:9878"]
  worker:
    <<: *venue
    command: worker --metrics 0.0.0.0:9400
    stop_grace_period: 90s
  beat:
    <<: *venue
    command: beat --metrics 0.0.0.0:9400

  proxy:
    image: caddy:2
    restart: unless-stopped
    ports: ["80:80", "443:443"]
    environment:
      MEZZANOTTE_URL: ${MEZZANOTTE_URL:?}
      WEB_SERVERS: web-a:8000 web-b:8000
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    networks:
      default: {ipv4_address: 172.29.0.2}

  prometheus:
    image: prom/prometheus:v3.5.0
    profiles: [monitoring]
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - metrics:/prometheus

networks:
  default:
    ipam:
      # The proxy's address is outside the range that the others draw from.
      config: [{subnet: 172.29.0.0/24, ip_range: 172.29.0.128/25, gateway: 172.29.0.1}]

secrets:
  fix: {file: ./fix.pem}

volumes:
  certificates:
  database:
  files:
  metrics:
