# Adds HTTPS to compose.yaml. From the top of the repository:
#     docker compose -f deploy/compose.yaml -f deploy/compose.https.yaml up --build
# See docs/deploy.md for the certificate.
services:
  nginx:
    ports:
      - "80:8080"
      - "443:8443"
    volumes:
      - ./https.conf:/etc/nginx/voterviz-https.conf:ro
      - ${CERTIFICATES:-./certificates}:/certificates:ro
