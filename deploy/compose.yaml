# From the top of the repository:  docker compose -f deploy/compose.yaml up --build
# Settings come from your shell, or from deploy/.env. See docs/deploy.md.
services:
  voterviz:
    build: ..
    image: voterviz
    deploy:
      replicas: ${REPLICAS:-2}
    environment:
      - VOTERVIZ_PREFIX
      - VOTERVIZ_ORIGINS
      - VOTERVIZ_PASSWORD
      - VOTERVIZ_COOKIE_SECRET
      - VOTERVIZ_LECTURER_PASSWORD
      - VOTERVIZ_DATA=/data
      - VOTERVIZ_WORKERS=${VOTERVIZ_WORKERS:-1}
      - VOTERVIZ_MAX_VISITORS
      - VOTERVIZ_AWAY_MINUTES
      - VOTERVIZ_MAX_ROOMS
      - VOTERVIZ_MAX_SEATS
      - VOTERVIZ_ROOM_IDLE_MINUTES
      - VOTERVIZ_MAX_NODES
      - VOTERVIZ_MAX_LINKS
      - VOTERVIZ_MAX_RUNS
      - VOTERVIZ_MAX_JOB_MB
      - VOTERVIZ_MAX_MEMORY_MB
      - VOTERVIZ_MAX_UPLOAD_MB
      - VOTERVIZ_CACHE_MB
      - VOTERVIZ_LESSONS=/lessons
    volumes:
      - ${LESSONS:-./lessons}:/lessons:ro
      - classes:/data
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    restart: unless-stopped

  nginx:
    image: nginx:1.26
    entrypoint: [sh, /etc/nginx/voterviz.sh, /etc/nginx/voterviz.conf, /tmp]
    user: "101:101"
    stop_signal: SIGTERM  # the image's own would wait for every websocket to close
    ports:
      - ${PORT:-8080}:8080
    volumes:
      - ./nginx.conf:/etc/nginx/voterviz.conf:ro
      - ./nginx.sh:/etc/nginx/voterviz.sh:ro
    depends_on:
      voterviz:
        condition: service_healthy
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    restart: unless-stopped

volumes:
  classes:
