# docker/make-env && docker compose up --build --scale worker=3
name: shopwright

x-shopwright: &shopwright
  build: .
  restart: unless-stopped
  read_only: true
  env_file: .env
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    DATABASE_URL: postgres://shopwright:${POSTGRES_PASSWORD:?run docker/make-env first}@postgres/shopwright
    SHOPWRIGHT_API_KEYS: ${SHOPWRIGHT_API_KEYS:?run docker/make-env first}
    SHOPWRIGHT_THREADS: ${SHOPWRIGHT_THREADS:-2}
    SHOPWRIGHT_LISTEN: 0.0.0.0:8080
    SHOPWRIGHT_METRICS_LISTEN: 0.0.0.0:8080
  depends_on:
    postgres:
      condition: service_healthy

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: shopwright
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run docker/make-env first}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, which stays closed while the image first sets the database up.
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=shopwright"]
      interval: 3s
      retries: 20

  api:
    <<: *shopwright
    command: ["serve", "--workers", "0"]
    ports: ["${SHOPWRIGHT_PUBLISH:-127.0.0.1:8080}:8080"]

  worker:
    <<: *shopwright
    command: ["worker", "--workers", "1"]

volumes:
  postgres:
